package dev.plait.driver.waiting;

import dev.plait.threads.Clock;
import dev.plait.threads.Task;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * A call that waits at its gate, for a blocked thread or for a callback. Guarded by the session's
 * lock; once it is {@link #over}, its outcome can be read without.
 */
final class Waiter<T extends @Nullable Object> extends Ring implements Wait {
  final Call<T> call;
  final Gate gate;
  final long calledAt = Clock.now();

  /** The call's own limit, which replaces the gate's timeout; 0 if it has none. */
  final long ownTimeout;

  /** The blocked thread, or null if {@link #callback} delivers the outcome. */
  final @Nullable Thread thread;

  @Nullable Task callback;

  /** When a callback's call times out. A blocked thread keeps its own time. */
  long expiry = Clock.NEVER;

  /** Its place in the session's list of waiters, or -1. */
  int index = -1;

  /** Its place in the order of the session's calls. */
  long number;

  @Nullable Waiter<?> nextToWake;
  @Nullable Wave wave;
  @Nullable T result;
  @Nullable Throwable failure;
  volatile boolean over;

  /** Whether its thread should take the lock and look at the call again. */
  volatile boolean nudged;

  private volatile @Nullable Runnable wakeUp;

  Waiter(Call<T> call, Gate gate, long ownTimeout, @Nullable Thread thread) {
    this.call = call;
    this.gate = gate;
    this.ownTimeout = ownTimeout;
    this.thread = thread;
  }

  @Override
  public long beganAt() {
    return calledAt;
  }

  @Override
  public boolean isOver() {
    return over || nudged;
  }

  @Override
  public void wakeWith(@Nullable Runnable wakeUp) {
    this.wakeUp = wakeUp;
  }

  void wakeThread() {
    Runnable instead = wakeUp;
    if (instead != null) {
      instead.run();
    } else {
      LockSupport.unpark(thread);
    }
  }

  boolean needsItsThread() {
    return thread != null && thread != Thread.currentThread() && call.mayBeConfined();
  }

  long currentExpiry() {
    return call.isTimed() ? gate.expiryOf(calledAt, ownTimeout) : Clock.NEVER;
  }

  InterruptedIOException timedOut() {
    return withProgress(gate.timedOut(call.name(), ownTimeout));
  }

  InterruptedIOException interrupted() {
    return withProgress(new InterruptedIOException(call.name() + " was interrupted"));
  }

  /** Returns this call's failure, given that of a write ahead of it. */
  IOException failedBehind(Throwable earlier) {
    if (currentExpiry() <= Clock.now()) {
      return timedOut();
    }
    return earlier instanceof IOException lasting && !(earlier instanceof InterruptedIOException)
        ? lasting
        : new IOException(call.name() + " failed, as an earlier write did not finish", earlier);
  }

  private InterruptedIOException withProgress(InterruptedIOException failure) {
    failure.bytesTransferred = call.bytesTransferred();
    return failure;
  }
}
