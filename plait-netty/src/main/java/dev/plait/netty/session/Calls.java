package dev.plait.netty.session;

import dev.plait.error.SessionClosedException;
import dev.plait.netty.support.Tasks;
import io.netty.util.concurrent.DefaultPromise;
import io.netty.util.concurrent.EventExecutor;
import io.netty.util.concurrent.Future;
import io.netty.util.concurrent.ImmediateEventExecutor;
import io.netty.util.concurrent.Promise;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Takes calls from any thread to a session's driver. They wait while there is none yet, and fail if
 * it could not start. Thread-safe.
 */
public final class Calls {
  /** Null once the driver has started or failed to. Guarded by this object's lock. */
  private @Nullable List<Runnable> early = new ArrayList<>();

  private volatile @Nullable Driver driver;
  private volatile @Nullable SessionClosedException startFailure;

  public void start(Driver started) {
    release(() -> driver = started);
    started.host.turns.wake();
  }

  public void failToStart(SessionClosedException cause) {
    release(() -> startFailure = cause);
  }

  private void release(Runnable outcome) {
    List<Runnable> waiting;
    synchronized (this) {
      outcome.run();
      waiting = early;
      early = null;
    }
    if (waiting != null) {
      waiting.forEach(Runnable::run);
    }
  }

  /** Null until it has started. */
  public @Nullable Driver driverIfStarted() {
    return driver;
  }

  public Driver driver() {
    Driver current = driver;
    if (current != null) {
      return current;
    }
    SessionClosedException failure = startFailure;
    throw new IllegalStateException(
        failure == null ? "the SessionHandler is not yet in a pipeline" : failure.getMessage(),
        failure);
  }

  public Optional<SessionClosedException> closeCause() {
    Driver current = driver;
    return current == null ? Optional.ofNullable(startFailure) : current.host.status.closeCause();
  }

  /** Runs {@code action} on the event loop, and has a turn follow it. */
  public <T> Future<T> call(BiConsumer<Driver, Promise<T>> action) {
    Promise<T> result = newPromise();
    if (driver != null || !keptForLater(() -> send(action, result))) {
      send(action, result);
    }
    return result;
  }

  private synchronized boolean keptForLater(Runnable call) {
    return early != null && early.add(call);
  }

  private <T> void send(BiConsumer<Driver, Promise<T>> action, Promise<T> result) {
    Driver current = driver;
    if (current != null && current.host.loop.inEventLoop()) {
      run(current, action, result);
    } else if (current == null
        || !Tasks.later(current.host.loop, () -> run(current, action, result))) {
      result.tryFailure(
          closeCause().orElseGet(() -> new SessionClosedException("the event loop has shut down")));
    }
  }

  private static <T> void run(
      Driver driver, BiConsumer<Driver, Promise<T>> action, Promise<T> result) {
    try {
      action.accept(driver, result);
    } catch (RuntimeException e) {
      result.tryFailure(e);
    }
    driver.host.turns.wake();
  }

  /** Like {@link #call}, but it only looks, and so works after the event loop has ended too. */
  public <T> Future<T> inspect(Function<Driver, T> snapshot) {
    Driver current = driver;
    if (current != null && current.host.loop.isTerminated()) {
      return ImmediateEventExecutor.INSTANCE.submit(() -> snapshot.apply(current));
    }
    return call(
        (running, result) -> {
          running.engine.tick(running.host.turns.now());
          result.trySuccess(snapshot.apply(running));
        });
  }

  public <T> Promise<T> newPromise() {
    return new SessionPromise<>();
  }

  /** Has no event loop to notify its listeners on before the handler is added or after the end. */
  private final class SessionPromise<T> extends DefaultPromise<T> {
    @Override
    protected EventExecutor executor() {
      Driver current = driver;
      return current == null || current.host.loop.isShutdown()
          ? ImmediateEventExecutor.INSTANCE
          : current.host.loop;
    }

    @Override
    protected void checkDeadLock() {
      if (!(executor() instanceof ImmediateEventExecutor)) {
        super.checkDeadLock();
      }
    }
  }
}
