package dev.plait.driver.waiting;

import dev.plait.error.PlaitException;
import dev.plait.threads.Clock;
import java.io.IOException;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** Makes calls for a thread that waits for their outcome. */
public final class BlockingCalls {
  private BlockingCalls() {}

  /** With an {@code ownTimeout} other than 0, that replaces the gate's. */
  public static <T extends @Nullable Object> T await(
      Monitor monitor, Gate gate, Call<T> call, long ownTimeout) throws IOException {
    Waiter<T> waiter;
    long expiry;
    monitor.lock();
    try {
      if (Calls.completesAtOnce(monitor, gate, call)) {
        T result = call.result();
        monitor.pump().sendFromCaller();
        return result;
      }
      waiter = new Waiter<>(call, gate, ownTimeout, Thread.currentThread());
      monitor.waiters.enter(waiter);
      giveUpIfInterrupted(monitor, waiter);
      monitor.pump().sendFromCaller();
      monitor.pump().beforeWaiting(waiter);
      expiry = waiter.currentExpiry();
    } catch (Error e) {
      monitor.crash(e);
      throw e;
    } finally {
      monitor.unlock();
    }
    while (!park(waiter, expiry)) {
      expiry = monitor.get(() -> lookAgain(monitor, waiter));
    }
    if (waiter.wave != null && waiter.wave.ran() && waiter.wave.isCrowd()) {
      monitor.run(monitor.pump()::waveHasRun);
    }
    return outcome(waiter);
  }

  /** Returns whether the call is over. If not, it needs another look. */
  private static boolean park(Waiter<?> waiter, long expiry) {
    while (!waiter.over && !waiter.nudged && !Thread.currentThread().isInterrupted()) {
      if (expiry == Clock.NEVER) {
        LockSupport.park(waiter);
      } else {
        long left = expiry - Clock.now();
        if (left <= 0) {
          break;
        }
        LockSupport.parkNanos(waiter, left);
      }
    }
    return waiter.over;
  }

  /** Returns when the call times out. */
  private static long lookAgain(Monitor monitor, Waiter<?> waiter) {
    waiter.nudged = false;
    if (!waiter.over && waiter.call.mayBeConfined()) {
      monitor.waiters.advance(waiter.gate);
    }
    giveUpIfInterrupted(monitor, waiter);
    if (!waiter.over && waiter.currentExpiry() <= Clock.now()) {
      monitor.waiters.giveUp(waiter, waiter.timedOut());
    }
    monitor.pump().sendFromCaller();
    return waiter.currentExpiry();
  }

  private static void giveUpIfInterrupted(Monitor monitor, Waiter<?> waiter) {
    if (!waiter.over && Thread.currentThread().isInterrupted()) {
      monitor.waiters.giveUp(waiter, waiter.interrupted());
    }
  }

  /** Another thread may have made the failure, so it gets this one's stack. */
  @SuppressWarnings("NullAway") // The result is null only where T allows that.
  private static <T extends @Nullable Object> T outcome(Waiter<T> waiter) throws IOException {
    Throwable failure = waiter.failure;
    if (failure == null) {
      return waiter.result;
    } else if (failure instanceof PlaitException shared) {
      throw shared.copy();
    } else if (failure.fillInStackTrace() instanceof IOException own) {
      throw own;
    }
    throw (RuntimeException) failure;
  }
}
