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

  /** Completes the program's futures on a callback thread. */
  private final class Announcement {
    final CompletableFuture<SessionClosedException> closed = new CompletableFuture<>();
    final CountDownLatch made = new CountDownLatch(1);
    final Task task = new Task(this::make);

    private void make() {
      try {
        closed.complete(monitor.get(Ending.this::cause));
      } finally {
        made.countDown();
      }
    }
  }

  private final Monitor monitor;
  private final SharedThreads.Share share;
  private final CountDownLatch released = new CountDownLatch(1);

  /** Made with the lock held, when the program first asks before the end. */
  private volatile @Nullable Announcement announcement;

  private boolean ended;
  private volatile List<Thread> endingThreads = List.of();

  Ending(Monitor monitor, SharedThreads.Share share) {
    this.monitor = monitor;
    this.share = share;
  }

  /** Called once the connection is closed. Each step runs even if the one before has thrown. */
  void finish(@Nullable CompletableFuture<?> handshake, List<Thread> ownThreads) {
    try {
      endCalls(handshake);
    } finally {
      Announcement awaited = announcement;
      if (awaited != null) {
        monitor.callbacks().execute(awaited.task);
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

  private void endCalls(@Nullable CompletableFuture<?> handshake) {
    monitor.lock();
    try {
      ended = true;
      monitor.engine.abort();
      if (handshake != null) {
        handshake.completeExceptionally(cause());
      }
    } finally {
      monitor.unlock();
    }
  }

  private SessionClosedException cause() {
    return monitor.engine.closeCause().isPresent()
        ? Outcome.of(monitor.engine)
        : Objects.requireNonNull(monitor.crashCause());
  }

  CompletableFuture<SessionClosedException> whenClosed() {
    return monitor.get(
        () -> {
          if (ended) {
            return CompletableFuture.completedFuture(cause());
          }
          Announcement awaited = announcement == null ? new Announcement() : announcement;
          announcement = awaited;
          return awaited.closed.copy();
        });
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
      Announcement awaited = announcement;
      if (awaited != null && !awaited.made.await(THREAD_EXIT, TimeUnit.NANOSECONDS)) {
        return;
      }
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
