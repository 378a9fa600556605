package dev.plait.driver.waiting;

import dev.plait.engine.Engine;
import dev.plait.engine.EngineListener;
import dev.plait.engine.EngineStream;
import dev.plait.error.ConnectionLostException;
import dev.plait.error.SessionClosedException;
import dev.plait.threads.BargingLock;
import dev.plait.threads.SharedThreads;
import dev.plait.threads.Workers;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Shares one engine between threads, and turns its events into completed calls.
 *
 * <p>There is one lock, so there is no lock order. It guards the engine, the waiting calls and the
 * pump's state. No I/O happens and no program's code runs while it is held. Whoever releases it
 * first dispatches the engine's events, so an event and its wake-up are never apart. Releasing it
 * then only wakes threads, and never throws.
 */
public final class Monitor {
  @SuppressWarnings("StaticAssignmentOfThrowable") // When it is needed, it cannot be made.
  private static final ConnectionLostException NO_MEMORY =
      new ConnectionLostException("the session failed, with no memory left to say why", null);

  public final Engine engine;
  public final Waiters waiters = new Waiters();
  public final Gate accepts = new Gate();

  private final BargingLock lock = new BargingLock();
  private final EngineListener listener = new Events();
  private final SharedThreads threads;
  private final Pump pump;
  private volatile @Nullable SessionClosedException crash;

  public Monitor(Engine engine, SharedThreads threads, Function<Monitor, Pump> pumps) {
    this.engine = engine;
    this.threads = threads;
    pump = pumps.apply(this);
  }

  public Pump pump() {
    return pump;
  }

  public void lock() {
    lock.lock();
  }

  /** For a thread that is using the socket; see {@link BargingLock#lockPromptly}. */
  public void lockPromptly() {
    lock.lockPromptly();
  }

  public void unlock() {
    boolean wakePump = true;
    try {
      dispatch();
      wakePump = pump.needsWaking();
    } catch (RuntimeException | Error e) {
      crash(e);
    }
    Waiter<?> waiter = waiters.takeToWake();
    lock.unlock();
    while (waiter != null) {
      Waiter<?> next = waiter.nextToWake;
      waiter.nextToWake = null;
      wake(waiter);
      waiter = next;
    }
    if (wakePump) {
      pump.wake();
    }
  }

  private void wake(Waiter<?> waiter) {
    if (waiter.callback != null) {
      threads.callbacks.execute(waiter.callback);
    } else {
      waiter.wakeThread();
    }
  }

  /** Returns the threads that run the program's code. */
  public Workers callbacks() {
    return threads.callbacks;
  }

  /** Runs what is due in the engine and among the waiting calls. Needs the lock. */
  public void tick(long now) {
    engine.tick(now);
    dispatch();
    waiters.tick(now);
  }

  public void dispatch() {
    if (engine.hasEvents()) {
      engine.dispatch(listener);
    }
  }

  /** Runs something under the lock. Any output that it makes is left to the pump. */
  public <T extends @Nullable Object> T get(Supplier<T> query) {
    lock();
    try {
      return query.get();
    } catch (Error e) {
      crash(e);
      throw e;
    } finally {
      unlock();
    }
  }

  public void run(Runnable action) {
    get(
        () -> {
          action.run();
          return true;
        });
  }

  /** Like {@link #run}, for an action whose output the caller may send itself. */
  public void runAndSend(Runnable action) {
    run(
        () -> {
          action.run();
          pump.sendFromCaller();
        });
  }

  /**
   * Fails the session and every waiting call, after something was thrown that may have left the
   * engine half changed. Needs the lock.
   */
  public void crash(Throwable cause) {
    SessionClosedException failure = crash == null ? explain(cause) : crash;
    crash = failure;
    try {
      engine.inputEnded(failure);
      dispatch();
    } catch (RuntimeException | Error again) {
      // The calls are failed below, without the engine's help.
    }
    waiters.failAll(failure);
  }

  private static SessionClosedException explain(Throwable cause) {
    try {
      return new ConnectionLostException("the session failed: " + cause, cause);
    } catch (RuntimeException | Error e) {
      return NO_MEMORY;
    }
  }

  /** Returns why no call may wait any more, if the session has crashed. */
  public @Nullable SessionClosedException crashCause() {
    return crash;
  }

  /** Whether the connection is to be closed. Needs the lock. */
  public boolean isOver() {
    return crash != null || engine.isTerminated();
  }

  private final class Events implements EngineListener {
    @Override
    public void onAcceptable() {
      waiters.advance(accepts);
    }

    @Override
    public void onReadable(EngineStream stream) {
      if (stream.attachment() instanceof Watcher watcher) {
        watcher.onReadable();
      }
    }

    @Override
    public void onWritable(EngineStream stream) {
      if (stream.attachment() instanceof Watcher watcher) {
        watcher.onWritable();
      }
    }

    @Override
    public void onLog(System.Logger logger, System.Logger.Level level, String message) {
      threads.log.add(logger, level, message);
    }

    @Override
    public void onClosed(SessionClosedException cause) {
      waiters.advance(accepts);
    }
  }
}
