package dev.plait.pool.internal;

import dev.plait.config.Config;
import dev.plait.engine.SessionStats;
import dev.plait.error.SessionClosedException;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;

/** Sessions that a test controls, on a simulated clock. */
final class FakeBackend implements Backend<FakeBackend.Session> {
  static final class Session {
    final int target;
    final CompletableFuture<SessionClosedException> closed = new CompletableFuture<>();
    boolean canOpen = true;
    boolean draining;
    int streams;

    Session(int target) {
      this.target = target;
    }

    void end(SessionClosedException cause) {
      canOpen = false;
      closed.complete(cause);
    }

    void finishStreams() {
      streams = 0;
      if (draining) {
        end(new SessionClosedException("drained"));
      }
    }
  }

  record Dial(int target, int turn, long millis, CompletableFuture<Session> session) {}

  private record Timer(long dueAt, FutureTask<Void> task) {}

  final List<Dial> dials = new ArrayList<>();
  final Map<Integer, IOException> down = new HashMap<>();
  final Set<Integer> silent = new HashSet<>();
  Config config = Config.defaults();

  private final PriorityQueue<Timer> timers =
      new PriorityQueue<>(Comparator.comparingLong(Timer::dueAt));
  private long now;

  void advance(long millis) {
    long until = now + Duration.ofMillis(millis).toNanos();
    while (!timers.isEmpty() && timers.element().dueAt() <= until) {
      Timer timer = timers.remove();
      now = timer.dueAt();
      timer.task().run();
    }
    now = until;
  }

  boolean hasTimer() {
    return timers.stream().anyMatch(timer -> !timer.task().isDone());
  }

  @Override
  public void dial(int target, int turn, CompletableFuture<Session> session) {
    dials.add(new Dial(target, turn, Duration.ofNanos(now).toMillis(), session));
    if (down.containsKey(target)) {
      session.completeExceptionally(down.get(target));
    } else if (!silent.contains(target)) {
      session.complete(new Session(target));
    }
  }

  @Override
  public boolean canOpen(Session session) {
    return session.canOpen;
  }

  @Override
  public int streamCount(Session session) {
    return session.streams;
  }

  @Override
  public Config config(Session session) {
    return config;
  }

  @Override
  public CompletableFuture<SessionStats> stats(Session session) {
    return new CompletableFuture<>();
  }

  @Override
  public CompletableFuture<SessionClosedException> whenClosed(Session session) {
    return session.closed;
  }

  @Override
  public void drain(Session session) {
    session.draining = true;
    session.canOpen = false;
    if (session.streams == 0) {
      session.finishStreams();
    }
  }

  @Override
  public Future<?> schedule(Runnable task, long nanos) {
    FutureTask<Void> future = new FutureTask<>(task, null);
    timers.add(new Timer(now + nanos, future));
    return future;
  }

  @Override
  public long now() {
    return now;
  }
}
