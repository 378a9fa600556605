package dev.plait.tests.pool;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.tests.pool.PoolKind.TestPool;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Queue;
import java.util.Random;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;

/** Workers that echo random requests through a pool, and check each reply. */
final class Load implements AutoCloseable {
  static final int WORKERS = 6;

  private static final Duration PATIENCE = Duration.ofSeconds(40);

  final AtomicLong intact = new AtomicLong();
  final Queue<IOException> errors = new ConcurrentLinkedQueue<>();

  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final List<Future<?>> workers = new ArrayList<>();
  private volatile boolean stopped;

  Load(TestPool pool) {
    for (int i = 0; i < WORKERS; i++) {
      Random random = new Random(i);
      workers.add(threads.submit(() -> work(pool, random)));
    }
  }

  static void eventually(String what, BooleanSupplier holds) throws InterruptedException {
    long start = System.nanoTime();
    while (!holds.getAsBoolean()) {
      assertThat(Duration.ofNanos(System.nanoTime() - start)).as(what).isLessThan(PATIENCE);
      Thread.sleep(2);
    }
  }

  private void work(TestPool pool, Random random) {
    while (!stopped) {
      byte[] request = new byte[1 + random.nextInt(40_000)];
      random.nextBytes(request);
      try {
        assertThat(Arrays.mismatch(pool.open().echo(request), request)).isEqualTo(-1);
        intact.incrementAndGet();
      } catch (IOException e) {
        errors.add(e);
      }
    }
  }

  void awaitReplies(int count) throws InterruptedException {
    long wanted = intact.get() + count;
    eventually("waiting for replies", () -> intact.get() >= wanted);
  }

  /** Throws if any reply was wrong without an error. */
  void finish() throws Exception {
    stopped = true;
    for (Future<?> worker : workers) {
      worker.get();
    }
  }

  @Override
  public void close() {
    stopped = true;
    threads.shutdownNow();
  }
}
