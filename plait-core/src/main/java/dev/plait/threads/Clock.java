package dev.plait.threads;

import java.time.Duration;

/** Nanoseconds that are never negative, so that times can be compared as plain numbers. */
public final class Clock {
  /** A time that never comes, and a span without end. */
  public static final long NEVER = Long.MAX_VALUE;

  public static final long MILLISECOND = 1_000_000;

  private static final long ORIGIN = Math.min(0, System.nanoTime());
  private static final Duration LONGEST = Duration.ofDays(36_500);

  private Clock() {}

  public static long now() {
    return System.nanoTime() - ORIGIN;
  }

  public static long after(long time, long span) {
    return span == NEVER ? NEVER : time + span;
  }

  /** Returns a timeout as a span, where zero means no limit. */
  public static long span(Duration timeout) {
    if (timeout.isNegative()) {
      throw new IllegalArgumentException("a timeout must not be negative, but is " + timeout);
    }
    return timeout.isZero() || timeout.compareTo(LONGEST) > 0 ? NEVER : timeout.toNanos();
  }
}
