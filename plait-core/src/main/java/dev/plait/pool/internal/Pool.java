package dev.plait.pool.internal;

import dev.plait.error.PlaitException;
import dev.plait.error.SessionClosedException;
import dev.plait.error.StreamIdsExhaustedException;
import dev.plait.error.StreamRefusedException;
import dev.plait.error.UndeliveredException;
import dev.plait.pool.PoolConfig;
import dev.plait.pool.PoolStats;
import java.io.IOException;
import java.net.SocketTimeoutException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import org.jspecify.annotations.Nullable;

/**
 * Chooses, retires, redials and sheds sessions of type {@code S}. Thread-safe; no call blocks.
 *
 * <p>Every event is one {@link #step}: look at the sessions, decide under the lock, and act after
 * releasing it. So no session's code and no program's runs under the lock.
 */
public final class Pool<S> {
  private static final long MILLISECOND = 1_000_000;

  /** Sessions do not say when they have room again, so the pool looks while anyone waits. */
  private static final long POLL = 10 * MILLISECOND;

  private static final long MAX_SWEEP = 1000 * MILLISECOND;

  /** After this, an address that does not answer no longer keeps the next from being tried. */
  private static final long HEAD_START = 250 * MILLISECOND;

  /** A server that accepts sessions and drops them sooner than this is backed off from. */
  private static final long PROVEN_AFTER = 1000 * MILLISECOND;

  private record Request<S>(CompletableFuture<Lease<S>> lease, Deadline deadline) {}

  /** All that is known of a session that opens no more streams, until its close cause comes. */
  private static final class GoneAway extends IOException {
    private static final long serialVersionUID = 1L;

    GoneAway() {
      super("the server has ended its session");
    }
  }

  private record Stats(
      int sessionCount,
      int retiredSessions,
      int streamCount,
      int waiting,
      long streamsOpened,
      long retries,
      long dials,
      long dialFailures,
      Map<String, IOException> failures)
      implements PoolStats {}

  private final PoolConfig config;
  private final Backend<S> backend;
  private final long sweep;
  private final CompletableFuture<Void> closed = new CompletableFuture<>();

  /** Oldest first. Changed under the lock, and read without it too. */
  private final List<Member<S>> members = new CopyOnWriteArrayList<>();

  private final Object lock = new Object();
  private final Targets targets;
  private final ArrayDeque<Request<S>> requests = new ArrayDeque<>();
  private final List<Runnable> actions = new ArrayList<>();
  private long now;

  private @Nullable PlaitException refusal;
  private @Nullable UndeliveredException undelivered;

  /** Completing it cancels the timer. */
  private @Nullable CompletableFuture<Void> timer;

  private long timerDueAt;
  private long streamsOpened;
  private long retries;
  private long dials;
  private long dialFailures;

  public Pool(List<String> names, PoolConfig config, Backend<S> backend) {
    this.config = config;
    this.backend = backend;
    targets = new Targets(names, config, backend.now());
    long idle = config.idleTimeout().toNanos();
    sweep = idle == 0 ? MAX_SWEEP : Math.max(POLL, Math.min(MAX_SWEEP, idle / 4));
  }

  /** Starts dialling the minimum of sessions. */
  public void start() {
    step(() -> {});
  }

  /** Asks for a session. The future fails only with an IOException; cancel it to stop waiting. */
  public CompletableFuture<Lease<S>> acquire(Deadline deadline) {
    Request<S> request = new Request<>(new CompletableFuture<>(), deadline);
    step(() -> requests.add(request));
    return request.lease();
  }

  /** Refuses new opens, and lets every session finish its streams. */
  public void drain() {
    step(() -> refuse(new StreamRefusedException("cannot open a stream: the pool is draining")));
  }

  /** Refuses new opens, and returns the sessions for the caller to close. */
  public List<S> close() {
    step(
        () -> {
          members.forEach(member -> member.draining = true);
          refuse(new SessionClosedException("the pool is closed"));
        });
    return members.stream().map(member -> member.session).toList();
  }

  /** Returns, once, why the first session that ended in good order had not delivered everything. */
  public @Nullable UndeliveredException takeUndelivered() {
    synchronized (lock) {
      UndeliveredException failure = undelivered;
      undelivered = null;
      return failure;
    }
  }

  /** Completes when the pool was drained or closed, and its last session has ended. */
  public CompletableFuture<Void> whenClosed() {
    return closed.copy();
  }

  public PoolStats stats() {
    step(() -> {});
    synchronized (lock) {
      return new Stats(
          targets.sessions(),
          members.size() - targets.sessions(),
          members.stream().mapToInt(member -> member.streams).sum(),
          requests.size(),
          streamsOpened,
          retries,
          dials,
          dialFailures,
          targets.failures());
    }
  }

  void opened(Member<S> member, long streamId) {
    member.opened(streamId);
    synchronized (lock) {
      streamsOpened++;
    }
    release(member);
  }

  void release(Member<S> member) {
    synchronized (lock) {
      member.leases--;
      if (!member.retired && !member.nearLastId) {
        return;
      }
    }
    step(() -> {});
  }

  boolean failed(Member<S> member, Throwable failure, boolean timedOut) {
    boolean retry =
        failure instanceof StreamRefusedException
            || failure instanceof StreamIdsExhaustedException
            || failure instanceof SessionClosedException;
    step(
        () -> {
          member.leases--;
          if (retry) {
            retries++;
            member.restUntil = now + POLL;
            member.nearLastId |= failure instanceof StreamIdsExhaustedException;
          } else if (timedOut && retire(member)) {
            member.target.failed(asIoException(failure), now);
          }
        });
    return retry;
  }

  private void step(Runnable change) {
    members.forEach(member -> member.observe(backend));
    List<Runnable> due;
    synchronized (lock) {
      now = backend.now();
      change.run();
      members.forEach(this::review);
      if (refusal == null) {
        serveRequests();
      } else {
        windDown(refusal);
      }
      setTimer();
      due = List.copyOf(actions);
      actions.clear();
    }
    due.forEach(Runnable::run);
  }

  private void review(Member<S> member) {
    if (!member.proven && !member.retired && now - member.joinedAt >= PROVEN_AFTER) {
      member.proven = true;
      member.target.backoff = 0;
    }
    if (member.nearLastId || refusal != null) {
      retire(member);
    } else if (!member.canOpen && retire(member)) {
      member.target.failed(new GoneAway(), now);
    }
    if (member.retired && !member.draining && member.leases == 0) {
      member.draining = true;
      actions.add(() -> backend.drain(member.session));
    }
  }

  /** Returns false if it was retired already. */
  private boolean retire(Member<S> member) {
    if (member.retired) {
      return false;
    }
    member.retired = true;
    member.target.sessions--;
    return true;
  }

  private void serveRequests() {
    boolean crowded = false;
    while (!requests.isEmpty()) {
      Member<S> member = leastLoaded();
      if (member == null) {
        break;
      }
      crowded = member.load() > 0;
      lend(member, requests.remove());
    }
    boolean wanted = crowded || !requests.isEmpty();
    dialUpTo(wanted ? config.size() : config.minSize());
    if (!requests.isEmpty() && targets.allRefuseThisEnd()) {
      failAll(targets.explain("authentication failed"));
    }
  }

  /** Ties go to the oldest, so that under a light load the others fall idle. */
  private @Nullable Member<S> leastLoaded() {
    Member<S> best = null;
    for (Member<S> member : members) {
      if (member.hasRoom(now) && (best == null || member.load() < best.load())) {
        best = member;
      }
    }
    return best;
  }

  private void lend(Member<S> member, Request<S> request) {
    member.leases++;
    member.usedAt = now;
    Lease<S> lease = new Lease<>(this, member);
    actions.add(
        () -> {
          if (!request.lease().complete(lease)) {
            lease.release();
          }
        });
  }

  private void dialUpTo(int size) {
    if (targets.sessions() >= size) {
      return;
    }
    boolean underWay =
        targets.dials().stream().anyMatch(dial -> now - dial.deadline().startedAt() < HEAD_START);
    Target target = underWay ? null : targets.next(now);
    if (target == null) {
      return;
    }
    CompletableFuture<S> session = new CompletableFuture<>();
    target.dial = new Target.Dial(session, new Deadline(now, config.dialTimeout()));
    dials++;
    int turn = target.turn;
    actions.add(
        () -> {
          var unused = session.whenComplete((made, failure) -> dialled(target, made, failure));
          try {
            backend.dial(target.index, turn, session);
          } catch (RuntimeException e) {
            session.completeExceptionally(e);
          }
        });
  }

  private void dialled(Target target, S session, @Nullable Throwable failure) {
    if (failure != null) {
      step(
          () -> {
            target.dial = null;
            if (!(failure instanceof CancellationException)) {
              dialFailures++;
              target.failed(asIoException(failure), now);
            }
          });
      return;
    }
    Member<S> member = new Member<>(session, backend.config(session), target, backend.now());
    member.observe(backend);
    step(() -> join(member));
    var unused = backend.whenClosed(session).thenAccept(cause -> step(() -> leave(member, cause)));
  }

  private void join(Member<S> member) {
    member.target.dial = null;
    member.target.failure = null;
    member.target.sessions++;
    members.add(member);
    if (targets.sessions() > config.size()) {
      // A slow address has answered after all.
      retire(member);
    }
  }

  private void leave(Member<S> member, SessionClosedException cause) {
    members.remove(member);
    // After a close, each session reports for itself.
    boolean callerCloses = refusal instanceof SessionClosedException;
    if (undelivered == null && !callerCloses && cause instanceof UndeliveredException failure) {
      undelivered = failure;
    }
    if (retire(member)) {
      member.target.failed(cause, now);
    } else if (member.target.failure instanceof GoneAway
        && cause.getClass() != SessionClosedException.class) {
      member.target.failure = cause;
    }
  }

  private void refuse(PlaitException reason) {
    if (!(refusal instanceof SessionClosedException)) {
      refusal = reason;
    }
  }

  private void windDown(PlaitException reason) {
    failAll(reason);
    List<Target.Dial> underWay = targets.dials();
    underWay.forEach(dial -> actions.add(() -> dial.session().cancel(false)));
    if (members.isEmpty() && underWay.isEmpty()) {
      actions.add(() -> closed.complete(null));
    }
  }

  private void failAll(PlaitException reason) {
    requests.forEach(request -> fail(request.lease(), reason.copy()));
    requests.clear();
  }

  private void fail(CompletableFuture<?> future, IOException reason) {
    actions.add(() -> future.completeExceptionally(reason));
  }

  private void tick(CompletableFuture<Void> fired) {
    for (Member<S> member : members) {
      var unused = backend.stats(member.session).thenAccept(member::observe);
    }
    step(
        () -> {
          timer = timer == fired ? null : timer;
          requests.removeIf(request -> request.lease().isDone() || expire(request));
          targets.dials().forEach(this::expire);
          members.forEach(this::shedIfIdle);
        });
  }

  private boolean expire(Request<S> request) {
    if (!request.deadline().hasPassed(now)) {
      return false;
    }
    long millis = request.deadline().limit().toMillis();
    fail(request.lease(), targets.explain("no session within " + millis + " ms"));
    return true;
  }

  private void expire(Target.Dial dial) {
    if (dial.deadline().hasPassed(now)) {
      String message = "no answer in " + config.dialTimeout().toMillis() + " ms (dialTimeout)";
      fail(dial.session(), new SocketTimeoutException(message));
    }
  }

  private void shedIfIdle(Member<S> member) {
    long limit = config.idleTimeout().toNanos();
    if (limit > 0 && member.idleFor(now) >= limit && targets.sessions() > config.minSize()) {
      retire(member);
    }
  }

  private void setTimer() {
    boolean needed =
        refusal == null
            && (targets.sessions() > 0
                || !requests.isEmpty()
                || config.minSize() > 0
                || !targets.dials().isEmpty());
    long delay = nanosUntilTick();
    CompletableFuture<Void> old = timer;
    if (old != null && (!needed || now + delay - timerDueAt < 0)) {
      timer = null;
      actions.add(() -> old.complete(null));
    }
    if (needed && timer == null) {
      CompletableFuture<Void> next = new CompletableFuture<>();
      timer = next;
      timerDueAt = now + delay;
      actions.add(() -> startTimer(next, delay));
    }
  }

  private long nanosUntilTick() {
    if (!requests.isEmpty()) {
      return POLL;
    }
    boolean belowMinimum = targets.sessions() < config.minSize();
    return belowMinimum ? Math.max(POLL, Math.min(sweep, targets.nanosUntilDue(now))) : sweep;
  }

  private void startTimer(CompletableFuture<Void> handle, long delay) {
    try {
      Future<?> scheduled = backend.schedule(() -> tick(handle), delay);
      var unused = handle.thenRun(() -> scheduled.cancel(false));
    } catch (RejectedExecutionException e) {
      step(() -> refuse(new SessionClosedException("the pool's executor has shut down", e)));
    }
  }

  private static IOException asIoException(Throwable failure) {
    return failure instanceof IOException io ? io : new IOException(failure);
  }
}
