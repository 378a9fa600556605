package dev.plait.cli.bench;

import dev.plait.Session;
import dev.plait.Stream;
import dev.plait.cli.common.Threads;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import org.jspecify.annotations.Nullable;

/**
 * Gives each stream of a session a thread. Threads are too dear for a crowd of idle streams, so
 * there a stream with nothing to read gives its thread up.
 */
final class ServedSession {
  private static final int MAX_THREADS = Threads.areVirtual() ? 8192 : 1024;
  private static final int CROWD = MAX_THREADS / 4;
  private static final Duration BUSY = Duration.ofMillis(100);

  private final Queue<Runnable> waiting = new ArrayDeque<>();
  private final Executor threads;
  private final BlockPool blocks;
  private volatile int running;
  private volatile long lastAcceptAt = System.nanoTime() - BUSY.toNanos();

  ServedSession(Executor threads, BlockPool blocks) {
    this.threads = threads;
    this.blocks = blocks;
  }

  /** Does not block. A thread goes on accepting while streams follow each other closely. */
  void serve(Stream first, Runnable acceptLater) {
    start(first);
    long now = System.nanoTime();
    boolean busy = now - lastAcceptAt < BUSY.toNanos();
    lastAcceptAt = now;
    try {
      if (busy) {
        threads.execute(() -> acceptWhileBusy(first.session(), acceptLater));
        return;
      }
    } catch (RejectedExecutionException | OutOfMemoryError e) {
      // Accepting without a thread is only slower.
    }
    acceptLater.run();
  }

  private void acceptWhileBusy(Session session, Runnable acceptLater) {
    try {
      while (true) {
        start(session.accept(BUSY));
      }
    } catch (IOException e) {
      // If the session has ended, that accept fails too, and reports it.
      acceptLater.run();
    }
  }

  private void start(Stream stream) {
    try {
      execute(() -> serve(stream, new ServedStream(stream), false));
    } catch (RejectedExecutionException e) {
      stream.reset();
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The last stage handles every failure.
  private void serve(Stream stream, ServedStream service, boolean readable) {
    if (!service.serve(blocks, readable, () -> running <= CROWD)) {
      stream
          .whenReadable(this::execute)
          .thenRunAsync(() -> serve(stream, service, true), this::execute)
          .exceptionally(
              failure -> {
                stream.reset();
                return null;
              });
    }
  }

  private void execute(Runnable task) {
    synchronized (this) {
      if (running == MAX_THREADS) {
        waiting.add(task);
        return;
      }
      running++;
    }
    try {
      threads.execute(() -> work(task));
    } catch (RejectedExecutionException | OutOfMemoryError e) {
      synchronized (this) {
        running--;
      }
      throw new RejectedExecutionException("the server is out of threads", e);
    }
  }

  private void work(Runnable first) {
    for (Runnable task = first; task != null; task = nextOrRetire()) {
      task.run();
    }
  }

  private synchronized @Nullable Runnable nextOrRetire() {
    if (waiting.isEmpty()) {
      running--;
    }
    return waiting.poll();
  }
}
