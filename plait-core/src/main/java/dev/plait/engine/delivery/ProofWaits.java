package dev.plait.engine.delivery;

import dev.plait.dialect.DeliveryRules;
import dev.plait.dialect.DeliveryRules.Proof;
import dev.plait.engine.report.Events;
import dev.plait.engine.session.SessionState;
import dev.plait.engine.session.Time;
import dev.plait.engine.stream.LiveStreams;
import dev.plait.engine.stream.OutputTarget;
import dev.plait.engine.stream.StreamLife.State;
import dev.plait.engine.stream.StreamState;
import dev.plait.error.PlaitException;
import dev.plait.error.SessionClosedException;
import dev.plait.error.UnconfirmedException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Completes each wait for a stream's delivery once the dialect's rules have proved it. */
public final class ProofWaits {
  private record Wait(OutputTarget target, Proof proof, CompletableFuture<Void> done) {}

  private final SessionState session;
  private final LiveStreams streams;
  private final DeliveryRules rules;
  private final Refusals refusals;
  private final Events events;
  private final Map<StreamState, List<Wait>> waits = new LinkedHashMap<>();

  /** A wait may begin just after its stream has ended, when the peer's last word is on its way. */
  private @Nullable StreamState @Nullable [] recentlyEnded;

  long deadline = Time.NEVER;

  ProofWaits(
      SessionState session,
      LiveStreams streams,
      DeliveryRules rules,
      Refusals refusals,
      Events events) {
    this.session = session;
    this.streams = streams;
    this.rules = rules;
    this.refusals = refusals;
    this.events = events;
  }

  public CompletableFuture<Void> add(StreamState stream) {
    OutputTarget target = new OutputTarget(stream, stream.unsent());
    Wait wait = new Wait(target, rules.seekProof(target), new CompletableFuture<>());
    boolean proved = isProved(wait);
    PlaitException failure = whyNot(stream, proved);
    if (failure != null) {
      return CompletableFuture.failedFuture(refusals.report(stream, failure));
    } else if (proved) {
      return CompletableFuture.completedFuture(null);
    }
    failure = wait.proof.obstacle(!stream.is(State.WAITING) && recall(stream.id) == null);
    if (failure != null) {
      return CompletableFuture.failedFuture(failure);
    }
    waits.computeIfAbsent(stream, unused -> new ArrayList<>(1)).add(wait);
    recheck();
    return wait.done;
  }

  /** The stream has left the table. */
  public void remember(StreamState stream) {
    if (rules.awaitsLateFrames(stream) && !stream.outbox.lost) {
      recentlyEnded = recentlyEnded == null ? new StreamState[16] : recentlyEnded;
      recentlyEnded[(stream.id >>> 1) % recentlyEnded.length] = stream;
    }
  }

  /** Finds a stream that is live, has just ended, or is awaited. */
  public @Nullable StreamState recall(int id) {
    StreamState stream = streams.get(id);
    if (stream == null && recentlyEnded != null) {
      stream = recentlyEnded[(id >>> 1) % recentlyEnded.length];
    }
    if (stream != null && stream.id == id) {
      return stream;
    }
    // Streams whose opens wait have the id 0, which no frame may reach.
    return waits.isEmpty() || id == 0
        ? null
        : waits.keySet().stream().filter(awaited -> awaited.id == id).findFirst().orElse(null);
  }

  public boolean isWaiting() {
    return !waits.isEmpty();
  }

  /** Has the next tick look at every wait. */
  public void recheck() {
    deadline = waits.isEmpty() ? deadline : 0;
  }

  public void tick(long now) {
    if (now >= deadline) {
      deadline = Time.NEVER;
      waits.values().removeIf(own -> own.removeIf(this::ends) && own.isEmpty());
    }
  }

  private boolean ends(Wait wait) {
    if (wait.done.isDone()) {
      return true;
    }
    StreamState stream = wait.target.stream;
    boolean proved = isProved(wait);
    PlaitException failure = whyNot(stream, proved);
    if (failure == null && !proved) {
      failure = wait.proof.pursue();
      if (failure == null) {
        deadline = Math.min(deadline, wait.proof.deadline());
        return false;
      }
    }
    events.end(wait.done, failure == null ? null : refusals.report(stream, failure));
    return true;
  }

  private static boolean isProved(Wait wait) {
    StreamState stream = wait.target.stream;
    boolean sent = !stream.is(State.WAITING) && !stream.outbox.lost && wait.target.isFramed();
    return sent && wait.proof.isGiven();
  }

  private @Nullable PlaitException whyNot(StreamState stream, boolean proved) {
    // A closing session fails its streams, but goes on delivering their bytes.
    if (stream.failure != null && !(stream.failure instanceof SessionClosedException)) {
      return stream.failure;
    } else if (!proved && stream.outbox.peerGaveUp) {
      return new UnconfirmedException("the peer gave up " + stream + " before it had read it all");
    }
    return !proved && (!session.flowing || stream.outbox.lost) ? session.cause : null;
  }
}
