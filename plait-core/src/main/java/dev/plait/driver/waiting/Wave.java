package dev.plait.driver.waiting;

import java.util.concurrent.atomic.AtomicInteger;

/**
 * Calls that were completed together. Their callers mostly write next, so it pays to let them all
 * run, and then send their frames in one system call.
 */
final class Wave {
  /** How long output may wait for callers that are slow to run. */
  private static final long MAX_WAIT = 1_000_000;

  final long endsAt;
  private final AtomicInteger notYetRun = new AtomicInteger();

  /** Set with the session's lock held. */
  private volatile boolean crowd;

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
    return crowd && !isOver();
  }

  boolean isCrowd() {
    return crowd;
  }

  /** One caller has run. Returns whether it is the last, who sends what the wave held back. */
  boolean ran() {
    return notYetRun.decrementAndGet() == 0;
  }
}
