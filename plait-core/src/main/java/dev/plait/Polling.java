package dev.plait;

import java.util.concurrent.atomic.AtomicInteger;

/**
 * Decides when to keep reading an empty socket for a moment rather than sleep. Being woken costs
 * both ends more than a short poll does, so it polls while input keeps arriving that soon, and
 * otherwise tries again only rarely. Used by whichever thread may read.
 */
final class Polling {
  /** A little more than what sleeping and being woken costs. */
  private static final long SPAN = Long.getLong("poll", 60_000);

  private static final int MISSES_ALLOWED = 4;
  private static final int WAITS_BETWEEN_TRIES = 16;

  /** Half of the processors at most, over all sessions, and so none if there is only one. */
  private static final AtomicInteger PERMITS =
      new AtomicInteger(Runtime.getRuntime().availableProcessors() / 2);

  private int missesLeft;
  private int waitsSinceTry;
  private boolean polling;
  private long startedAt;

  /** The socket is empty. Returns whether to read it again at once. */
  boolean tryAgain() {
    if (polling) {
      if (System.nanoTime() - startedAt < SPAN) {
        return true;
      }
      stop();
      missesLeft--;
      return false;
    }
    if (missesLeft <= 0 && ++waitsSinceTry < WAITS_BETWEEN_TRIES) {
      return false;
    }
    waitsSinceTry = 0;
    missesLeft = Math.max(missesLeft, 1);
    polling = PERMITS.getAndUpdate(permits -> Math.max(0, permits - 1)) > 0;
    startedAt = System.nanoTime();
    return polling;
  }

  void inputArrived() {
    if (polling) {
      missesLeft = MISSES_ALLOWED;
      stop();
    }
  }

  void stop() {
    if (polling) {
      polling = false;
      PERMITS.incrementAndGet();
    }
  }
}
