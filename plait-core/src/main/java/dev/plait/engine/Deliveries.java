package dev.plait.engine;

import static dev.plait.engine.EngineStream.ESTABLISHED;

import dev.plait.error.PlaitException;
import dev.plait.error.SessionClosedException;
import dev.plait.error.UnconfirmedException;
import dev.plait.wire.Dialect.FlowControl;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Completes each wait for a stream's delivery once the peer has proved it: by answering a ping that
 * followed the bytes, or, without pings, by reporting them read.
 */
final class Deliveries {
  /**
   * go-yamux sends its answers to pings ahead of its queue, where a refusal may still wait. That
   * queue is empty if a round trip brings little, and has turned over once this much has come.
   */
  private static final long PEERS_QUEUE = 5 * 1024 * 1024;

  private static final long LITTLE = 16 * 1024;

  private static final class Wait {
    final CompletableFuture<Void> done = new CompletableFuture<>();
    final OutputTarget target;

    /** The number of the ping whose answer it needs; 0 until the output is framed. */
    long ping;

    /** The session's payload received by the first and by the latest answer; -1 before them. */
    long receivedAtFirst = -1;

    long receivedAtLatest = -1;
    long reported = -1;
    boolean peerHasEnded;
    long changedAt;

    Wait(OutputTarget target) {
      this.target = target;
    }
  }

  private final Engine engine;

  /** By stream, which the wait keeps within reach of the peer's frames after it has ended. */
  private final Map<EngineStream, List<Wait>> waits = new LinkedHashMap<>();

  private long deadline = Time.NEVER;

  Deliveries(Engine engine) {
    this.engine = engine;
  }

  CompletableFuture<Void> add(EngineStream stream) {
    if (!engine.dialect.canPing() && engine.dialect.flowControl() != FlowControl.WINDOW) {
      throw new UnsupportedOperationException(engine.dialect.name() + " confirms nothing");
    }
    Wait wait = new Wait(new OutputTarget(stream, stream.unsent()));
    PlaitException failure = whyNot(wait);
    if (failure != null) {
      return CompletableFuture.failedFuture(engine.refusals.tell(stream, failure));
    }
    if (isProved(wait)) {
      return CompletableFuture.completedFuture(null);
    }
    boolean pingWillDo = engine.dialect.canPing() && stream.is(ESTABLISHED);
    if (!pingWillDo
        && !stream.is(EngineStream.WAITING)
        && engine.streams.recall(stream.id) == null) {
      return CompletableFuture.failedFuture(
          new UnconfirmedException(stream + " ended before the peer had confirmed it"));
    }
    waits.computeIfAbsent(stream, unused -> new ArrayList<>(1)).add(wait);
    // The next tick has the time from which to count.
    deadline = 0;
    return wait.done;
  }

  /** Returns the awaited stream with this id, for a frame that the stream table no longer knows. */
  @Nullable EngineStream find(int id) {
    if (!waits.isEmpty()) {
      for (EngineStream stream : waits.keySet()) {
        if (stream.id == id) {
          return stream;
        }
      }
    }
    return null;
  }

  /** Has the next tick look at every wait. */
  void recheck() {
    if (!waits.isEmpty()) {
      deadline = 0;
    }
  }

  long deadline() {
    return deadline;
  }

  void tick(long now) {
    if (now >= deadline) {
      deadline = Time.NEVER;
      waits.values().removeIf(own -> own.removeIf(wait -> ends(wait, now)) && own.isEmpty());
    }
  }

  private boolean ends(Wait wait, long now) {
    EngineStream stream = wait.target.stream();
    if (wait.done.isDone()) {
      return true;
    }
    PlaitException failure = whyNot(wait);
    if (failure == null && isProved(wait)) {
      engine.events.defer(unused -> wait.done.complete(null));
      return true;
    }
    if (failure == null && engine.dialect.canPing()) {
      askIfDue(wait);
    } else if (failure == null) {
      failure = awaitReport(wait, now);
    }
    if (failure != null) {
      PlaitException told = engine.refusals.tell(stream, failure);
      engine.events.defer(unused -> wait.done.completeExceptionally(told));
    }
    return failure != null;
  }

  private @Nullable PlaitException whyNot(Wait wait) {
    EngineStream stream = wait.target.stream();
    if (stream.failure != null && !(stream.failure instanceof SessionClosedException)) {
      return stream.failure;
    }
    if (isProved(wait)) {
      return null;
    }
    if (stream.is(EngineStream.UNHEARD)) {
      return new UnconfirmedException("the peer gave up " + stream + " before it had read it all");
    }
    if (!engine.shutdown.isLive() || stream.is(EngineStream.OUTPUT_LOST)) {
      return engine.shutdown.cause();
    }

    return engine.dialect.canPing() || wait.target.offset() > 0
        ? null
        : new UnconfirmedException(
            engine.dialect.name() + " confirms only bytes, and " + stream + " has none");
  }

  private boolean isProved(Wait wait) {
    EngineStream stream = wait.target.stream();
    if (stream.is(EngineStream.WAITING | EngineStream.OUTPUT_LOST) || !wait.target.isFramed()) {
      return false;
    }
    if (!engine.dialect.canPing()) {
      return stream.reported > 0 && stream.reported >= Math.min(wait.target.offset(), stream.sent);
    }
    if (stream.is(ESTABLISHED)) {
      return isAnswered(wait)
          || wait.receivedAtFirst >= 0
          || engine.receipts.isConfirmed(stream.sentUpTo);
    }
    // Peers acknowledge late or never, so silence has to show that the stream was not refused.
    long received = engine.counters.payloadReceived;
    return isAnswered(wait)
        && wait.receivedAtFirst >= 0
        && (received - wait.receivedAtLatest < LITTLE
            || received - wait.receivedAtFirst > PEERS_QUEUE);
  }

  private boolean isAnswered(Wait wait) {
    return wait.ping > 0 && engine.receipts.pingsAnswered() >= wait.ping;
  }

  private void askIfDue(Wait wait) {
    if (isAnswered(wait)) {
      wait.receivedAtLatest = engine.counters.payloadReceived;
      if (wait.receivedAtFirst < 0) {
        wait.receivedAtFirst = wait.receivedAtLatest;
      }
    } else if (wait.ping > 0
        || wait.target.stream().is(EngineStream.WAITING)
        || !wait.target.isFramed()) {
      return;
    }
    wait.ping = engine.receipts.pingsSent() + 1;
    engine.pings.request();
  }

  /** Go's smux reports in large steps, so the report of a stream's last bytes may never come. */
  private @Nullable PlaitException awaitReport(Wait wait, long now) {
    EngineStream stream = wait.target.stream();
    boolean ended = stream.is(EngineStream.ENDED_IN_REPLY);
    if (stream.reported > wait.reported || ended != wait.peerHasEnded) {
      wait.reported = stream.reported;
      wait.peerHasEnded = ended;
      wait.changedAt = now;
    }
    long patience =
        ended ? engine.config.linger().toNanos() : Time.timeout(engine.config.writeTimeout());
    long giveUpAt = Time.after(wait.changedAt, patience);
    if (now < giveUpAt) {
      deadline = Math.min(deadline, giveUpAt);
      return null;
    }

    return new UnconfirmedException(
        "the peer has reported reading "
            + stream.reported
            + " of the "
            + wait.target.offset()
            + " bytes of "
            + stream
            + (ended ? ", and has ended it" : ", and no more since (writeTimeout)"));
  }
}
