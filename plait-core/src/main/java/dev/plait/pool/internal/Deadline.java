package dev.plait.pool.internal;

import java.time.Duration;

/** When a call or a dial has had its time. A limit of zero is none. */
public record Deadline(long startedAt, Duration limit) {
  public Deadline {
    if (limit.isNegative()) {
      throw new IllegalArgumentException("a timeout must not be negative, but is " + limit);
    }
  }

  boolean hasPassed(long now) {
    return !limit.isZero() && limit.minusNanos(now - startedAt).compareTo(Duration.ZERO) <= 0;
  }

  /** Returns what is left as a timeout, so zero only if there is no limit. */
  public Duration left(long now) {
    if (limit.isZero()) {
      return limit;
    }
    return hasPassed(now) ? Duration.ofNanos(1) : limit.minusNanos(now - startedAt);
  }
}
