package dev.plait;

import dev.plait.config.Config;
import dev.plait.config.Protocol;
import dev.plait.engine.SessionStats;
import dev.plait.error.SessionClosedException;
import dev.plait.pool.internal.Backend;
import dev.plait.threads.Threads;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Gives a pool blocking sessions, with a thread that dials and serves each, and one for a timer.
 */
final class PoolBackend implements Backend<Session> {
  interface Source {
    Session dial(int target, int turn) throws IOException;
  }

  private static final long TIMER_IDLE_SECONDS = 5;

  private final Source source;
  private final @Nullable Consumer<Stream> inbound;
  private final Threads threads;
  private final ScheduledThreadPoolExecutor timer;

  /** With a null {@code inbound}, accepting is left to the source. */
  PoolBackend(Source source, @Nullable Consumer<Stream> inbound, Threads threads) {
    this.source = source;
    this.inbound = inbound;
    this.threads = threads;
    timer = new ScheduledThreadPoolExecutor(1, task -> threads.create("plait-pool-timer", task));
    timer.setRemoveOnCancelPolicy(true);
    timer.setKeepAliveTime(TIMER_IDLE_SECONDS, TimeUnit.SECONDS);
    timer.allowCoreThreadTimeOut(true);
  }

  /** Closes a session on a thread of its own, or on this one if none can start. */
  Future<?> close(Session session) {
    FutureTask<Session> close =
        new FutureTask<>(
            () -> {
              session.close();
              return session;
            });
    try {
      threads.start("plait-pool-closer", close);
    } catch (IOException e) {
      close.run();
    }
    return close;
  }

  void shutDown() {
    timer.shutdownNow();
  }

  @Override
  public void dial(int target, int turn, CompletableFuture<Session> result) {
    Thread thread = threads.create("plait-pool-session", () -> run(target, turn, result));
    thread.start();
    var unused =
        result.whenComplete(
            (session, failure) -> {
              if (failure != null) {
                thread.interrupt();
              }
            });
  }

  private void run(int target, int turn, CompletableFuture<Session> result) {
    Session session = dialNow(target, turn, result);
    if (session != null && inbound != null) {
      acceptAll(session, inbound);
    }
  }

  private static void acceptAll(Session session, Consumer<Stream> inbound) {
    try {
      while (true) {
        handOver(session.accept(), inbound);
      }
    } catch (SessionClosedException expected) {
      // The pool hears of the end by itself.
    } catch (IOException e) {
      // The program has stopped the accepting, and streams that wait for it would never finish.
      session.abort();
    }
  }

  private static void handOver(Stream stream, Consumer<Stream> inbound) {
    try {
      inbound.accept(stream);
    } catch (RuntimeException e) {
      stream.reset();
      Thread thread = Thread.currentThread();
      thread.getUncaughtExceptionHandler().uncaughtException(thread, e);
    }
  }

  /** Returns the session if the pool took it. */
  private @Nullable Session dialNow(int target, int turn, CompletableFuture<Session> result) {
    Session session = null;
    boolean taken = false;
    try {
      session = source.dial(target, turn);
      session.awaitHandshake();
      if (session.config().protocol() == Protocol.YAMUX) {
        session.ping(Duration.ZERO);
      }
      taken = result.complete(session);
    } catch (IOException | RuntimeException e) {
      result.completeExceptionally(e);
    } finally {
      if (session != null && !taken) {
        session.abort();
      }
    }
    return taken ? session : null;
  }

  @Override
  public boolean canOpen(Session session) {
    return session.canOpen();
  }

  @Override
  public int streamCount(Session session) {
    return session.streamCount();
  }

  @Override
  public Config config(Session session) {
    return session.config();
  }

  @Override
  public CompletableFuture<SessionStats> stats(Session session) {
    return CompletableFuture.completedFuture(session.stats());
  }

  @Override
  public CompletableFuture<SessionClosedException> whenClosed(Session session) {
    return session.whenClosed();
  }

  @Override
  public void drain(Session session) {
    var unused = session.drain();
  }

  @Override
  public Future<?> schedule(Runnable task, long nanos) {
    return timer.schedule(task, nanos, TimeUnit.NANOSECONDS);
  }
}
