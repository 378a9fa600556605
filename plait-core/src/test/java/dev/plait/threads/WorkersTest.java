package dev.plait.threads;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(30)
class WorkersTest {
  private final List<Thread> made = new CopyOnWriteArrayList<>();
  private final List<Throwable> reported = new CopyOnWriteArrayList<>();
  private final AtomicBoolean refusing = new AtomicBoolean();
  private final Workers workers = new Workers(new Threads(this::newThread), "test");

  private Thread newThread(Runnable task) {
    if (refusing.get()) {
      return null;
    }
    Thread thread = new Thread(task);
    thread.setUncaughtExceptionHandler((where, failure) -> reported.add(failure));
    made.add(thread);
    return thread;
  }

  private CompletableFuture<Thread> run(Runnable work) {
    CompletableFuture<Thread> done = new CompletableFuture<>();
    workers.execute(
        new Task(
            () -> {
              work.run();
              done.complete(Thread.currentThread());
            }));
    return done;
  }

  @AfterEach
  void everyThreadEnds() throws InterruptedException {
    workers.stop();
    for (Thread thread : made) {
      thread.join();
    }
  }

  @Test
  void noTaskIsLostAsWorkersFallAsleep() {
    workers.start();
    for (int i = 0; i < 5000; i++) {
      assertThat(run(() -> {}).join()).isIn(made);
    }
  }

  @Test
  void tasksThatComputeForEverHoldUpNoOther() throws InterruptedException {
    workers.start();
    AtomicBoolean over = new AtomicBoolean();
    int count = Runtime.getRuntime().availableProcessors() + 1;
    CountDownLatch running = new CountDownLatch(count);
    try {
      for (int i = 0; i < count; i++) {
        var unused =
            run(
                () -> {
                  running.countDown();
                  while (!over.get()) {
                    Thread.onSpinWait();
                  }
                });
      }
      running.await();
      assertThat(run(() -> {}).join()).isIn(made);
    } finally {
      over.set(true);
    }
  }

  @Test
  void aTasksErrorAndInterruptStayItsOwn() {
    workers.start();
    Error error = new StackOverflowError();
    var unused =
        run(
            () -> {
              Thread.currentThread().interrupt();
              throw error;
            });
    while (reported.isEmpty()) {
      Thread.onSpinWait();
    }

    AtomicBoolean interrupted = new AtomicBoolean(true);
    run(() -> interrupted.set(Thread.currentThread().isInterrupted())).join();

    assertThat(interrupted).isFalse();
    assertThat(reported).containsExactly(error);
  }

  @Test
  void theForemanDoesTheWorkIfNoWorkerCanStart() {
    workers.start();
    refusing.set(true);

    assertThat(run(() -> {}).join()).isSameAs(made.get(0));
  }

  @Test
  void aTaskThatComesAfterTheEndStillRuns() throws InterruptedException {
    workers.start();
    everyThreadEnds();
    assertThat(run(() -> {}).join()).isIn(made);

    everyThreadEnds();
    refusing.set(true);
    assertThat(run(() -> {}).join()).isSameAs(Thread.currentThread());
  }
}
