package dev.plait.netty.support;

import static java.util.concurrent.TimeUnit.DAYS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.netty.util.concurrent.EventExecutor;
import io.netty.util.concurrent.ScheduledFuture;
import java.util.concurrent.RejectedExecutionException;
import org.jspecify.annotations.Nullable;

/**
 * The time by which an executor runs its timers, which in a test may be simulated. Older Netty has
 * no call for it, but every version tells how long a timer has left, even a cancelled one.
 */
public final class LoopClock {
  private static final long CENTURY = DAYS.toNanos(36_500);

  private final long end = System.nanoTime() + CENTURY;

  /** Null if the executor has shut down, and so runs no timers. */
  private final @Nullable ScheduledFuture<?> countdown;

  public LoopClock(EventExecutor executor) {
    countdown = startCountdown(executor);
  }

  private static @Nullable ScheduledFuture<?> startCountdown(EventExecutor executor) {
    try {
      ScheduledFuture<?> timer = executor.schedule(() -> {}, CENTURY, NANOSECONDS);
      timer.cancel(false);
      return timer;
    } catch (RejectedExecutionException e) {
      return null;
    }
  }

  /** Thread-safe. */
  public long now() {
    return countdown == null ? System.nanoTime() : end - countdown.getDelay(NANOSECONDS);
  }
}
