package dev.plait.driver.pump;

import dev.plait.threads.Clock;
import org.jspecify.annotations.Nullable;

/**
 * Decides when a session's only busy caller fetches its own input, which spares it being woken by
 * an I/O thread that was itself woken. Guarded by the session's lock.
 *
 * <p>A thread is the lone caller once it has made several waiting calls in quick succession, with
 * no other thread's between them. From its next read of the socket it <i>has the input</i>, and the
 * I/O thread stops watching for that. It gives the input back when it goes to sleep or another
 * thread calls. If it just stops calling, the I/O thread notices at its next look.
 */
final class LoneCaller {
  /** Calls further apart than this gain nothing from saving a hand-off. */
  static final long QUICK = Clock.MILLISECOND;

  static final int CALLS_IN_A_ROW = 4;

  /** How stale a caller that never has to wait, such as a fast writer, lets its input get. */
  static final long READ_EVERY = 300_000;

  private @Nullable Thread lastCaller;
  private long lastCallAt;
  private int streak;
  private boolean hasInput;
  private long readAt;

  /** Notes a call that has to wait, and returns whether its thread is the lone caller. */
  boolean called(Thread thread, long now) {
    if (thread == lastCaller && now - lastCallAt < QUICK) {
      streak = Math.min(streak + 1, CALLS_IN_A_ROW);
    } else {
      streak = 1;
      lastCaller = thread;
      hasInput = false;
    }
    lastCallAt = now;
    return streak == CALLS_IN_A_ROW;
  }

  boolean hasReadLately(long now) {
    return hasInput && now - readAt < READ_EVERY;
  }

  void reads(long now) {
    hasInput = true;
    readAt = now;
  }

  void sleeps() {
    hasInput = false;
  }

  boolean hasInput() {
    return hasInput;
  }

  /** Returns when the I/O thread must look whether the caller still reads. */
  long deadline() {
    return hasInput ? readAt + QUICK : Clock.NEVER;
  }

  void tick(long now) {
    hasInput &= now < deadline();
  }
}
