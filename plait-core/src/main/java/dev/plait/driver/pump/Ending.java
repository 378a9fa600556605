package dev.plait.driver.pump;

import dev.plait.driver.waiting.Monitor;
import dev.plait.ending.ExitWait;
import dev.plait.ending.Outcome;
import dev.plait.error.SessionClosedException;
import dev.plait.threads.Clock;
import dev.plait.threads.SharedThreads;
import dev.plait.threads.Task;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Tells of a session's end, gives up what it held, and holds the JVM's exit up until then. */
final class Ending implements ExitWait.Member {
  /** The threads have only the program's callbacks left to run by the time this starts. */
  private static final long THREAD_EXIT = 1000 * Clock.MILLISECOND;

  private final CompletableFuture<SessionClosedException> closed = new CompletableFuture<>();
  private final Monitor monitor;
  private final SharedThreads.Share share;
  private final CountDownLatch released = new CountDownLatch(1);
  private final CountDownLatch announced = new CountDownLatch(1);
  private final Task announce = new Task(this::announce);
  private volatile boolean awaited;
  private volatile boolean ended;
  private volatile List<Thread> endingThreads = List.of();

  Ending(Monitor monitor, SharedThreads.Share share) {
    this.monitor = monitor;
    this.share = share;
  }

  /** Called once the connection is closed. Each step runs even if the one before has thrown. */
  void finish(@Nullable CompletableFuture<?> handshake, List<Thread> ownThreads) {
    try {
      monitor.run(
          () -> {
            monitor.engine.abort();
            if (handshake != null) {
              handshake.completeExceptionally(cause());
            }
          });
    } finally {
      ended = true;
      if (awaited) {
        monitor.callBack(announce);
      } else {
        announced.countDown();
      }
      try {
        List<Thread> ending = new ArrayList<>(share.release());
        ending.addAll(ownThreads);
        endingThreads = ending;
        ExitWait.remove(this);
      } finally {
        released.countDown();
      }
    }
  }

  private SessionClosedException cause() {
    return monitor.engine.closeCause().isPresent()
        ? Outcome.of(monitor.engine)
        : Objects.requireNonNull(monitor.crashCause());
  }

  CompletableFuture<SessionClosedException> whenClosed() {
    awaited = true;
    return ended ? CompletableFuture.completedFuture(monitor.get(this::cause)) : closed.copy();
  }

  private void announce() {
    try {
      closed.complete(monitor.get(this::cause));
    } finally {
      announced.countDown();
    }
  }

  /**
   * Waits until the connection is closed, and a little for the callbacks and threads that end with
   * it.
   */
  void awaitRelease() throws InterruptedException {
    released.await();
    // A callback that closes the session would wait for itself, or for its foreman.
    if (!share.shared().callbacks.ownsCurrentThread()) {
      long giveUpAt = Clock.now() + THREAD_EXIT;
      boolean unused = announced.await(THREAD_EXIT, TimeUnit.NANOSECONDS);
      for (Thread thread : endingThreads) {
        TimeUnit.NANOSECONDS.timedJoin(thread, giveUpAt - Clock.now());
      }
    }
  }

  @Override
  public CompletableFuture<?> settle() {
    return monitor.get(monitor.engine::whenSettled);
  }

  @Override
  public Duration closeTimeout() {
    return monitor.engine.config().closeTimeout();
  }
}
