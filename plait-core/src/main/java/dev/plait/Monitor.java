package dev.plait;

import dev.plait.ending.ExitWait;
import dev.plait.ending.Outcome;
import dev.plait.engine.Engine;
import dev.plait.engine.EngineListener;
import dev.plait.engine.EngineStream;
import dev.plait.error.PlaitException;
import dev.plait.error.SessionClosedException;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Shares one engine between threads, and turns its events into wake-ups.
 *
 * <p>There is one lock, so there is no lock order. It guards the engine, every {@link Gate}, and
 * the pump's state. No I/O happens and no program's code runs while it is held. Whoever releases it
 * first dispatches the engine's events, so an event and its wake-up are never apart, and then
 * unparks the woken threads in one batch.
 */
final class Monitor implements EngineListener, ExitWait.Member {
  final Engine engine;
  final Gate opens = new Gate();
  final Gate accepts = new Gate();

  /** Pings and flushes of the whole session. */
  final Gate others = new Gate();

  /**
   * Opens once the pump has let go of the connection, before any callback of the program's runs.
   */
  final CountDownLatch released = new CountDownLatch(1);

  /** Completed just after that, off the lock. */
  final CompletableFuture<SessionClosedException> closed = new CompletableFuture<>();

  /** Whether any stream has a weight, which only streams with a queue can make use of. */
  boolean weighted;

  private final ReentrantLock lock = new ReentrantLock();
  private final Pump pump;
  private final List<Waiter> toUnpark = new ArrayList<>();

  Monitor(Engine engine, Function<Monitor, Pump> pumps) {
    this.engine = engine;
    pump = pumps.apply(this);
  }

  Pump pump() {
    return pump;
  }

  @SuppressWarnings("LockNotBeforeTry") // Callers pair it with unlock.
  void lock() {
    lock.lock();
  }

  void unlock() {
    int choresDone = 0;
    while (release(choresDone).run()) {
      choresDone++;
    }
  }

  private Pump.Chore release(int choresDone) {
    Pump.Chore chore;
    Waiter only = null;
    Waiter[] batch = null;
    try {
      dispatch();
      chore = pump.beforeUnlock(choresDone);
      if (toUnpark.size() == 1) {
        only = toUnpark.remove(0);
      } else if (!toUnpark.isEmpty()) {
        batch = toUnpark.toArray(new Waiter[0]);
        toUnpark.clear();
      }
    } finally {
      lock.unlock();
    }
    if (only != null) {
      only.resume();
    } else if (batch != null) {
      for (Waiter waiter : batch) {
        waiter.resume();
      }
    }
    return chore;
  }

  void dispatch() {
    if (engine.hasEvents()) {
      engine.dispatch(this);
    }
  }

  void run(Runnable action) {
    lock();
    try {
      action.run();
    } finally {
      unlock();
    }
  }

  <T> T get(Supplier<T> query) {
    lock();
    try {
      return query.get();
    } finally {
      unlock();
    }
  }

  /** For statistics, which the engine gives as of the last time that it was told. */
  <T> T getCurrent(Supplier<T> query) {
    return get(
        () -> {
          engine.tick(System.nanoTime());
          return query.get();
        });
  }

  /** Changes a gate's timeout or deadline, and has its blocked calls look at it again. */
  void adjust(Gate gate, Runnable change) {
    run(
        () -> {
          change.run();
          gate.removeThreads().forEach(this::wake);
        });
  }

  /** Releases the lock, waits once at the gate, and takes the lock again. The caller loops. */
  void await(Gate gate, Waiter waiter, String call, long ownTimeout) throws InterruptedIOException {
    long nanos = gate.timeLeft(waiter, call, ownTimeout);
    gate.add(waiter);
    boolean woken = false;
    try {
      woken = unlockAndPark(waiter, nanos);
    } finally {
      relock(gate, waiter, woken);
    }
  }

  /** Returns whether the waiter was woken; if not, it is still at its gate. */
  boolean unlockAndPark(Waiter waiter, long nanos) {
    unlock();
    pump.park(waiter, nanos);
    if (!waiter.woken) {
      return false;
    }
    pump.resumed();
    return true;
  }

  void relock(Gate gate, Waiter waiter, boolean seenWoken) {
    lock();
    if (!waiter.woken) {
      gate.remove(waiter);
    } else if (!seenWoken) {
      pump.resumed();
    }
  }

  /** Waits, with the lock held, for a future of the engine's. Gives it up if the wait fails. */
  <T> T await(Gate gate, CompletableFuture<T> future, String call, long ownTimeout)
      throws IOException {
    if (!future.isDone()) {
      CompletableFuture<T> unused = future.whenComplete((result, failure) -> wakeAll(gate));
      Waiter waiter = new Waiter();
      try {
        while (!future.isDone()) {
          await(gate, waiter, call, ownTimeout);
        }
      } finally {
        future.cancel(false);
      }
    }
    try {
      return future.join();
    } catch (CompletionException e) {
      if (e.getCause() instanceof PlaitException failure) {
        throw failure.copy();
      }
      throw e.getCause() instanceof IOException failure ? failure : new IOException(e);
    }
  }

  void wakeAll(Gate gate) {
    while (!gate.isEmpty()) {
      wakeOne(gate);
    }
  }

  void wakeOne(Gate gate) {
    Waiter waiter = gate.poll();
    if (waiter != null) {
      wake(waiter);
    }
  }

  private void wake(Waiter waiter) {
    if (waiter.callback == null) {
      pump.waking(waiter);
    }
    waiter.woken = true;
    if (waiter.callback != null || waiter.thread != Thread.currentThread()) {
      toUnpark.add(waiter);
    }
  }

  /**
   * Runs a pump's task. If that dies, say of a transport's unchecked exception, callers must not
   * hang.
   */
  void failOnCrash(Runnable task) {
    try {
      task.run();
    } catch (RuntimeException | Error e) {
      run(() -> engine.inputEnded(new IOException(e.toString(), e)));
    }
  }

  /** Called by the pump's thread as its last act. */
  void finished() {
    run(engine::abort);
    SessionClosedException cause = get(() -> Outcome.of(engine));
    ExitWait.remove(this);
    released.countDown();
    closed.complete(cause);
  }

  /** Needs the lock. */
  void inputEnded(@Nullable IOException failure) {
    engine.tick(System.nanoTime());
    engine.inputEnded(failure);
  }

  @Override
  public CompletableFuture<?> settle() {
    return get(engine::whenSettled);
  }

  @Override
  public Duration closeTimeout() {
    return engine.config().closeTimeout();
  }

  @Override
  public void onAcceptable() {
    wakeOne(accepts);
  }

  @Override
  public void onReadable(EngineStream stream) {
    if (stream.attachment() instanceof Stream owner) {
      owner.wakeReaders();
    }
  }

  @Override
  public void onWritable(EngineStream stream) {
    if (stream.attachment() instanceof Stream owner) {
      owner.wakeWriters();
    } else if (stream.attachment() instanceof Waiter opener && !opener.woken) {
      opens.remove(opener);
      wake(opener);
    }
  }

  @Override
  public void onLog(System.Logger logger, System.Logger.Level level, String message) {
    wake(new Waiter(() -> logger.log(level, message)));
  }

  @Override
  public void onClosed(SessionClosedException cause) {
    wakeAll(accepts);
  }
}
