package dev.plait.testkit;

import java.time.Duration;

/** A clock that starts at zero and moves only when told to. Not thread-safe. */
public final class SimulatedClock {
  private long nanos;

  /** Creates a clock that reads zero. */
  public SimulatedClock() {}

  /** Returns the time in nanoseconds, in place of {@link System#nanoTime}. */
  public long nanoTime() {
    return nanos;
  }

  /** Returns the time since the start. */
  public Duration elapsed() {
    return Duration.ofNanos(nanos);
  }

  /**
   * Moves the clock forward at once.
   *
   * @throws IllegalArgumentException if {@code duration} is negative
   */
  public void advance(Duration duration) {
    advanceTo(Math.addExact(nanos, duration.toNanos()));
  }

  /**
   * Moves the clock forward to a reading of {@link #nanoTime}.
   *
   * @throws IllegalArgumentException if that is in the past
   */
  public void advanceTo(long nanoTime) {
    if (nanoTime < nanos) {
      throw new IllegalArgumentException(
          "the clock cannot go back from " + nanos + " ns to " + nanoTime + " ns");
    }
    nanos = nanoTime;
  }
}
