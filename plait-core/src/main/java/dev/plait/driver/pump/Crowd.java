package dev.plait.driver.pump;

import dev.plait.threads.Clock;

/**
 * Spots a session that many threads keep busy. There it pays to leave the writing to one thread,
 * which gathers their frames. Guarded by the session's lock.
 */
final class Crowd {
  /** So many waits, each by another thread than the one before, make a crowd. */
  static final int WAITS_IN_A_ROW = 16;

  static final long QUIET = 5 * Clock.MILLISECOND;

  private int waits;
  private long lastWaitAt;

  void anotherWaits(long now) {
    waits = isQuiet(now) ? 1 : Math.min(waits + 1, WAITS_IN_A_ROW);
    lastWaitAt = now;
  }

  boolean exists() {
    return waits == WAITS_IN_A_ROW;
  }

  boolean isQuiet(long now) {
    return now - lastWaitAt >= QUIET;
  }

  void disperse() {
    waits = 0;
  }
}
