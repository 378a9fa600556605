package dev.plait.driver.pump;

import dev.plait.threads.Clock;
import org.jspecify.annotations.Nullable;

/**
 * Decides when a session's only busy caller fetches its own input, which spares it being woken by
 * an I/O thread that was itself woken. Guarded by the session's lock.
 *
 * <p>A thread, be it a blocked caller or a callback thread, is the lone caller once it has made
 * several waiting calls in quick succession, with no other thread's between them. From its next
 * read of the socket it <i>has the input</i>, and the I/O thread stops watching for that. It gives
 * the input back when it goes to sleep or another thread calls. If it just stops calling, the I/O
 * thread notices at its next look.
 */
final class LoneCaller {
  /** Calls further apart than this gain nothing from saving a hand-off. */
  static final long QUICK = Clock.MILLISECOND;

  static final int CALLS_IN_A_ROW = 4;
  static final int CALLS_AFTER_A_DISTRACTION = 32;

  /** How stale a caller that never has to wait, such as a fast writer, lets its input get. */
  static final long READ_EVERY = 300_000;

  static final int LARGE_WRITE = 32 * 1024;
  static final int LARGE_WRITES_IN_A_ROW = 16;

  private @Nullable Thread lastCaller;
  private int largeWrites;
  private long lastCallAt;
  private int streak;
  private boolean hasInput;
  private long readAt;

  /** Notes a call that has to wait, and returns whether its thread is the lone caller. */
  boolean called(Thread thread, long now) {
    if (thread == lastCaller && now - lastCallAt < QUICK) {
      streak = Math.min(streak + 1, CALLS_IN_A_ROW);
    } else {
      streak = Math.min(streak + 1, 1);
      largeWrites = 0;
      hasInput = false;
    }
    lastCaller = thread;
    lastCallAt = now;
    return exists();
  }

  boolean wasLast(Thread thread) {
    return thread == lastCaller;
  }

  private boolean exists() {
    return streak == CALLS_IN_A_ROW;
  }

  boolean hasReadLately(long now) {
    return hasInput && now - readAt < READ_EVERY;
  }

  void reads(long now) {
    hasInput = true;
    readAt = now;
  }

  /** Notes how much output its latest call made. */
  void wrote(int count) {
    largeWrites = count < LARGE_WRITE ? 0 : Math.min(largeWrites + 1, LARGE_WRITES_IN_A_ROW);
  }

  /** Whether another large write is likely to follow this thread's at once. */
  boolean isStreaming(Thread thread) {
    return hasInput && thread == lastCaller && largeWrites == LARGE_WRITES_IN_A_ROW;
  }

  void sleeps() {
    hasInput = false;
  }

  /** The caller serves other sessions too, and must prove again that it mostly does not. */
  void calledAway() {
    hasInput = false;
    streak = exists() ? -CALLS_AFTER_A_DISTRACTION : Math.min(streak, 0);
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
