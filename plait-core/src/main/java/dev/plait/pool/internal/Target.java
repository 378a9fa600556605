package dev.plait.pool.internal;

import dev.plait.pool.PoolConfig;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/** One address, and when it may next be dialled. Guarded by the pool's lock. */
final class Target {
  record Dial(CompletableFuture<?> session, Deadline deadline) {}

  final int index;
  final String name;
  private final PoolConfig config;
  private final RandomGenerator random;

  @Nullable Dial dial;
  @Nullable IOException failure;

  /** How many of its sessions take new streams. */
  int sessions;

  /** Moves on with each failure, so that every address of a name is tried. */
  int turn;

  /** The longest that the last pause could be; 0 while the address is healthy. */
  long backoff;

  private long dueAt;

  Target(int index, String name, PoolConfig config, RandomGenerator random, long now) {
    this.index = index;
    this.name = name;
    this.config = config;
    this.random = random;
    dueAt = now;
  }

  boolean isDue(long now) {
    return nanosUntilDue(now) <= 0;
  }

  long nanosUntilDue(long now) {
    return dial == null ? dueAt - now : Long.MAX_VALUE;
  }

  void failed(IOException cause, long now) {
    failure = cause;
    turn = (turn + 1) & Integer.MAX_VALUE;
    // Sessions that end together are one failure.
    if (now - dueAt >= 0) {
      long doubled = Math.max(2 * backoff, config.minBackoff().toNanos());
      backoff = Math.min(doubled, config.maxBackoff().toNanos());
      dueAt = now + backoff - random.nextLong(backoff / 2 + 1);
    }
  }
}
