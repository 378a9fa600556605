package dev.plait.pool.internal;

import dev.plait.config.Config;
import dev.plait.engine.SessionStats;
import dev.plait.error.SessionClosedException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;

/**
 * What a pool needs of a driver whose sessions are of type {@code S}. No call blocks, and none is
 * made under the pool's lock, except {@link #now}.
 */
public interface Backend<S> {
  /**
   * Starts a dial, and completes {@code session} once the server has answered. If the pool has
   * completed that first, the dial must stop and leave nothing open.
   *
   * @param target the index of the address
   * @param turn which of a name's addresses to use, modulo their count
   */
  void dial(int target, int turn, CompletableFuture<S> session);

  boolean canOpen(S session);

  int streamCount(S session);

  Config config(S session);

  CompletableFuture<SessionStats> stats(S session);

  CompletableFuture<SessionClosedException> whenClosed(S session);

  void drain(S session);

  Future<?> schedule(Runnable task, long nanos);

  default long now() {
    return System.nanoTime();
  }
}
