package dev.plait.netty;

import dev.plait.config.Config;
import dev.plait.config.Protocol;
import dev.plait.engine.SessionStats;
import dev.plait.error.SessionClosedException;
import dev.plait.netty.support.LoopClock;
import dev.plait.pool.internal.Backend;
import io.netty.util.concurrent.EventExecutor;
import io.netty.util.concurrent.Future;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** Gives a pool Netty's sessions, with its timer on an event loop. */
final class PoolBackend implements Backend<SessionHandler> {
  interface Source {
    Future<SessionHandler> dial(int target, int turn);
  }

  private final EventExecutor executor;
  private final LoopClock clock;
  private final Source source;

  PoolBackend(EventExecutor executor, LoopClock clock, Source source) {
    this.clock = clock;
    this.executor = executor;
    this.source = source;
  }

  @Override
  public void dial(int target, int turn, CompletableFuture<SessionHandler> result) {
    Future<SessionHandler> dialling = source.dial(target, turn);
    onFailure(result, () -> dialling.cancel(false));
    dialling.addListener(
        done -> {
          if (done.isSuccess()) {
            awaitAnswer(dialling.getNow(), result);
          } else {
            result.completeExceptionally(done.cause());
          }
        });
  }

  private static void awaitAnswer(
      SessionHandler session, CompletableFuture<SessionHandler> result) {
    onFailure(result, session::abort);
    Future<?> answer =
        session.config().protocol() == Protocol.YAMUX ? session.ping() : session.handshakeFuture();
    answer.addListener(
        done -> {
          if (done.isSuccess()) {
            result.complete(session);
          } else {
            result.completeExceptionally(done.cause());
          }
        });
  }

  private static void onFailure(CompletableFuture<?> future, Runnable action) {
    future.whenComplete(
        (value, failure) -> {
          if (failure != null) {
            action.run();
          }
        });
  }

  @Override
  public boolean canOpen(SessionHandler session) {
    return session.canOpen();
  }

  @Override
  public int streamCount(SessionHandler session) {
    return session.streamCount();
  }

  @Override
  public Config config(SessionHandler session) {
    return session.config();
  }

  @Override
  public CompletableFuture<SessionStats> stats(SessionHandler session) {
    return onSuccess(session.stats());
  }

  @Override
  public CompletableFuture<SessionClosedException> whenClosed(SessionHandler session) {
    return onSuccess(session.whenClosed());
  }

  private static <T> CompletableFuture<T> onSuccess(Future<T> future) {
    CompletableFuture<T> value = new CompletableFuture<>();
    future.addListener(
        done -> {
          if (done.isSuccess()) {
            value.complete(future.getNow());
          }
        });
    return value;
  }

  @Override
  public void drain(SessionHandler session) {
    session.drain();
  }

  @Override
  public Future<?> schedule(Runnable task, long nanos) {
    return executor.schedule(task, nanos, TimeUnit.NANOSECONDS);
  }

  @Override
  public long now() {
    return clock.now();
  }
}
