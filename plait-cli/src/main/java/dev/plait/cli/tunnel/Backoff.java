package dev.plait.cli.tunnel;

import io.netty.channel.EventLoop;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;

/** Waits longer before each attempt, by a random amount so that clients do not return as one. */
final class Backoff {
  private static final long FIRST_MILLIS = 100;
  private static final long LONGEST_MILLIS = 5000;

  private long millis = FIRST_MILLIS;

  void retry(EventLoop loop, Runnable attempt) {
    long delay = ThreadLocalRandom.current().nextLong(millis / 2, millis + 1);
    millis = Math.min(2 * millis, LONGEST_MILLIS);
    loop.schedule(attempt, delay, TimeUnit.MILLISECONDS);
  }

  void reset() {
    millis = FIRST_MILLIS;
  }
}
