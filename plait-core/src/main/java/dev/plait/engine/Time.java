package dev.plait.engine;

import java.time.Duration;

/**
 * Times inside the engine: nanoseconds since it was made, so that they compare without wrapping.
 */
final class Time {
  static final long NEVER = Long.MAX_VALUE;
  static final long MICROSECOND = 1_000;
  static final long MILLISECOND = 1_000_000;
  static final long SECOND = 1_000_000_000;

  private Time() {}

  /** A timeout in nanoseconds, where zero means none. */
  static long timeout(Duration duration) {
    return duration.isZero() ? NEVER : duration.toNanos();
  }

  static long after(long start, long span) {
    return start == NEVER || span == NEVER ? NEVER : start + span;
  }

  static String describe(long nanos) {
    return nanos % SECOND == 0 ? nanos / SECOND + " s" : nanos / MILLISECOND + " ms";
  }
}
