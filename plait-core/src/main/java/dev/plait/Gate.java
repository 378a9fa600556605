package dev.plait;

import java.io.InterruptedIOException;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Where one kind of call waits, with that kind's timeout and deadline. Guarded by the session's
 * lock.
 */
final class Gate {
  static final long FOREVER = Long.MAX_VALUE;

  private static final Duration LONGEST = Duration.ofDays(36_500);

  private @Nullable Waiter first;
  private @Nullable Waiter last;
  private long timeout = FOREVER;

  /** On the {@link System#nanoTime} clock. */
  private long deadline = FOREVER;

  /** Nanoseconds, where zero means for ever. */
  static long nanos(Duration timeout) {
    if (timeout.isNegative()) {
      throw new IllegalArgumentException("a timeout must not be negative, but is " + timeout);
    }
    return timeout.isZero() || timeout.compareTo(LONGEST) > 0 ? FOREVER : timeout.toNanos();
  }

  void setTimeout(Duration timeout) {
    this.timeout = nanos(timeout);
  }

  void setDeadline(@Nullable Instant when) {
    Duration left = when == null ? null : Duration.between(Instant.now(), when);
    if (left == null || left.compareTo(LONGEST) > 0) {
      deadline = FOREVER;
    } else {
      deadline = System.nanoTime() + (left.isNegative() ? 0 : left.toNanos());
    }
  }

  /** A deadline that has passed fails even a call that would not have to wait. */
  void checkDeadline(String call) throws SocketTimeoutException {
    if (deadline != FOREVER && deadline - System.nanoTime() <= 0) {
      throw new SocketTimeoutException(call + " timed out: its deadline has passed");
    }
  }

  /**
   * Returns how long the call may still wait.
   *
   * @param ownTimeout the call's own limit, which replaces the gate's; 0 if it has none
   * @throws InterruptedIOException if it was interrupted or, as a subclass, has no time left
   */
  long timeLeft(Waiter waiter, String call, long ownTimeout) throws InterruptedIOException {
    if (waiter.thread.isInterrupted()) {
      throw new InterruptedIOException(call + " was interrupted");
    }
    long allowed = ownTimeout == 0 ? timeout : ownTimeout;
    if (allowed == FOREVER && deadline == FOREVER) {
      return FOREVER;
    }
    checkDeadline(call);
    long now = System.nanoTime();
    long left = allowed == FOREVER ? FOREVER : allowed - (now - waiter.calledAt);
    if (left <= 0) {
      throw new SocketTimeoutException(call + " timed out after " + allowed / 1_000_000 + " ms");
    }
    return deadline == FOREVER ? left : Math.min(left, deadline - now);
  }

  boolean isEmpty() {
    return first == null;
  }

  void add(Waiter waiter) {
    waiter.woken = false;
    waiter.next = null;
    if (last == null) {
      first = waiter;
    } else {
      last.next = waiter;
    }
    last = waiter;
  }

  /** Removes the blocked calls, and leaves the callbacks. */
  List<Waiter> removeThreads() {
    List<Waiter> blocked = new ArrayList<>();
    for (Waiter at = first; at != null; at = at.next) {
      if (at.callback == null) {
        blocked.add(at);
      }
    }
    blocked.forEach(this::remove);
    return blocked;
  }

  @Nullable Waiter poll() {
    Waiter waiter = first;
    if (waiter != null) {
      remove(waiter);
    }
    return waiter;
  }

  void remove(Waiter waiter) {
    Waiter before = null;
    for (Waiter at = first; at != null; before = at, at = at.next) {
      if (at == waiter) {
        if (before == null) {
          first = at.next;
        } else {
          before.next = at.next;
        }
        if (last == at) {
          last = before;
        }
        return;
      }
    }
  }
}
