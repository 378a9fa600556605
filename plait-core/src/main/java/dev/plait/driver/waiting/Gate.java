package dev.plait.driver.waiting;

import static dev.plait.threads.Clock.NEVER;

import dev.plait.threads.Clock;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * Where one kind of call waits, with that kind's timeout and deadline. The waiting calls form a
 * ring with it, the oldest next. Guarded by the session's lock.
 */
public final class Gate extends Ring {
  /** Counts futures. A rough count will do, so it is not guarded. */
  int futures;

  private long timeout = NEVER;
  private long deadline = NEVER;

  public void setTimeout(Duration timeout) {
    this.timeout = Clock.span(timeout);
  }

  public void setDeadline(@Nullable Instant when) {
    Duration left = when == null ? null : Duration.between(Instant.now(), when);
    if (left == null) {
      deadline = NEVER;
    } else {
      deadline =
          Clock.after(Clock.now(), left.isNegative() || left.isZero() ? 0 : Clock.span(left));
    }
  }

  /** Returns another gate with the same timeout and deadline. */
  public Gate twin() {
    Gate twin = new Gate();
    twin.timeout = timeout;
    twin.deadline = deadline;
    return twin;
  }

  boolean isEmpty() {
    return next == this;
  }

  /** A deadline that has passed fails even a call that would not have to wait. */
  boolean isPastDeadline() {
    return deadline != NEVER && deadline <= Clock.now();
  }

  /** With an {@code ownTimeout} other than 0, that replaces the gate's. */
  long expiryOf(long calledAt, long ownTimeout) {
    return Math.min(deadline, Clock.after(calledAt, allowed(ownTimeout)));
  }

  SocketTimeoutException timedOut(String call, long ownTimeout) {
    return new SocketTimeoutException(
        isPastDeadline()
            ? call + " timed out: its deadline has passed"
            : call + " timed out after " + allowed(ownTimeout) / Clock.MILLISECOND + " ms");
  }

  private long allowed(long ownTimeout) {
    return ownTimeout == 0 ? timeout : ownTimeout;
  }
}
