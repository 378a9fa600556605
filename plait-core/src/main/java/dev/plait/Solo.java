package dev.plait;

import org.jspecify.annotations.Nullable;

/**
 * Spots a session with a single busy caller, the soloist, who does better to read the socket itself
 * than to be woken by a thread that did. Guarded by the session's lock, except {@link #soloist}.
 */
final class Solo {
  /** A wait longer than this gains nothing from saving a hand-off. */
  static final long SHORT_WAIT = 1_000_000;

  private static final int WAKES_IN_A_ROW = 4;

  private static final int LARGE_WRITE = 32 * 1024;
  private static final int LARGE_WRITES_IN_A_ROW = 16;
  private static final long LONGEST_PAUSE = 500_000;

  private volatile @Nullable Thread soloist;
  private @Nullable Thread lastWoken;
  private int streak;
  private @Nullable Waiter leader;
  private boolean ledLately;
  private int largeWrites;
  private long wroteAt;

  @Nullable Thread soloist() {
    return soloist;
  }

  /** The soloist's call, while it reads the socket. */
  @Nullable Waiter leader() {
    return leader;
  }

  boolean isOn() {
    return soloist != null || leader != null;
  }

  void waking(Waiter waiter) {
    if (waiter.thread != lastWoken) {
      lastWoken = waiter.thread;
      streak = 0;
      if (soloist != null) {
        soloist = null;
      }
    } else if (soloist == null && ++streak >= WAKES_IN_A_ROW) {
      if (System.nanoTime() - waiter.calledAt < SHORT_WAIT) {
        soloist = waiter.thread;
        ledLately = true;
      }
      streak = 0;
    }
  }

  /**
   * The current thread has {@code count} bytes to send. Returns whether more will follow at once.
   */
  boolean isStreaming(int count) {
    if (count < LARGE_WRITE || soloist != Thread.currentThread()) {
      largeWrites = 0;
      return false;
    }
    long now = System.nanoTime();
    largeWrites =
        now - wroteAt < LONGEST_PAUSE ? Math.min(largeWrites + 1, LARGE_WRITES_IN_A_ROW) : 0;
    wroteAt = now;
    return largeWrites == LARGE_WRITES_IN_A_ROW;
  }

  /**
   * A caller is about to wait. Returns whether it may read the socket; if not, the solo is over.
   */
  boolean beginLead(Waiter waiter, boolean socketIsFree) {
    if (waiter.thread != soloist || leader != null || !socketIsFree) {
      soloist = null;
      return false;
    }
    leader = waiter;
    ledLately = true;
    return true;
  }

  void endLead(Waiter waiter) {
    leader = null;
    if (!waiter.woken) {
      soloist = null;
    }
  }

  /**
   * Ends the solo if the soloist has not read since the last call, so that input is never left
   * long.
   */
  void lookIn() {
    if (leader == null && !ledLately) {
      soloist = null;
    }
    ledLately = false;
  }
}
