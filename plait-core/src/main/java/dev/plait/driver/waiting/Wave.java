package dev.plait.driver.waiting;

import java.util.concurrent.atomic.AtomicInteger;

/**
 * Calls that were completed together. Their callers mostly write next, so it pays to let them all
 * run, and then send their frames in one system call. Guarded by the session's lock, but for {@link
 * #ran} and {@link #isCrowd}.
 */
final class Wave {
  /** How long output may wait for callers that are slow to run. */
  private static final long MAX_WAIT = 1_000_000;

  long endsAt;
  boolean overdue;

  private final AtomicInteger notYetRun = new AtomicInteger();

  private volatile boolean crowd;

  private int leftAtRenewal = Integer.MAX_VALUE;

  Wave(long now) {
    endsAt = now + MAX_WAIT;
  }

  void add() {
    if (notYetRun.getAndIncrement() > 0 && !crowd) {
      crowd = true;
    }
  }

  boolean isOver() {
    return notYetRun.get() == 0;
  }

  boolean holdsOutput() {
    return crowd && !overdue && !isOver();
  }

  /** Holds output back for another while, unless it has stopped shrinking. Returns which. */
  boolean renew(long now) {
    int left = notYetRun.get();
    boolean shrinks = left < leftAtRenewal;
    leftAtRenewal = left;
    endsAt = now + MAX_WAIT;
    overdue = false;
    return shrinks;
  }

  boolean isCrowd() {
    return crowd;
  }

  /** One caller has run. Returns whether it is the last, who sends what the wave held back. */
  boolean ran() {
    return notYetRun.decrementAndGet() == 0;
  }
}
