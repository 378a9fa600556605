package dev.plait.engine.lifecycle;

import dev.plait.dialect.DeliveryRules;
import dev.plait.engine.delivery.CloseVerdict;
import dev.plait.engine.delivery.Delivery;
import dev.plait.engine.link.ControlQueue;
import dev.plait.engine.link.Link;
import dev.plait.engine.report.Events;
import dev.plait.engine.send.SendQueue;
import dev.plait.engine.session.SessionState;
import dev.plait.engine.session.Time;
import dev.plait.engine.stream.LiveStreams;
import dev.plait.error.ConnectionLostException;
import dev.plait.error.GoAwayException;
import dev.plait.error.ProtocolViolationException;
import dev.plait.error.SessionClosedException;
import dev.plait.error.WriteTimeoutException;
import java.io.IOException;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The session's phases from open to terminated, and every way that it ends. */
public final class Shutdown {
  /** In order; a session may skip phases but never goes back. */
  private enum Phase {
    OPEN,
    /** Calls fail, but what was written is still being sent. */
    FLUSHING,
    /** All is sent. The peer is asked to confirm it, and its program gets a moment to read it. */
    CONFIRMING,
    /** The go-away is out early, to draw acknowledgements from a peer that keeps its backlog. */
    ASKING_FOR_BACKLOG,
    /** Only the go-away is left to send. */
    FAREWELL,
    /** All is sent. Closing a socket while the peer still talks would reset it and lose bytes. */
    AWAITING_HANG_UP,
    TERMINATED
  }

  private static final int NORMAL = 0;
  private static final int PROTOCOL_ERROR = 1;

  /** How long a step of closing may wait for a peer that has no duty to answer. A guess. */
  private static final long GRACE = Time.SECOND;

  private final SessionState session;
  private final LiveStreams streams;
  private final Link link;
  private final DeliveryRules rules;
  private final SendQueue sending;
  private final Opener opener;
  private final Acceptor acceptor;
  private final StreamEnds ends;
  private final Delivery delivery;
  private final CloseVerdict verdict;
  private final Events events;
  private Phase phase = Phase.OPEN;
  private @Nullable IOException writeFailure;
  private boolean draining;
  private boolean closing;
  private boolean aborted;
  private boolean hangUpSkipped;

  /** When the streams' output was all written, and later when the session's was. */
  private long finishedAt;

  /** How much of the output the peer must confirm before the go-away. */
  private long askedUpTo;

  private boolean goAwaySent;
  private boolean goAwayReceived;
  private long deadline = Time.NEVER;

  public Shutdown(
      SessionState session,
      LiveStreams streams,
      Link link,
      SendQueue sending,
      Opener opener,
      Acceptor acceptor,
      StreamEnds ends,
      Delivery delivery,
      Events events) {
    this.session = session;
    this.streams = streams;
    this.link = link;
    this.sending = sending;
    this.opener = opener;
    this.acceptor = acceptor;
    this.ends = ends;
    this.delivery = delivery;
    this.events = events;
    rules = delivery.rules;
    verdict = delivery.verdict;
  }

  /** Why accepted bytes may not have arrived, once that is settled. */
  public @Nullable SessionClosedException undelivered() {
    return isOutputFinished() && !aborted ? verdict.failure() : null;
  }

  /** A session that is ending keeps its closed streams, to hear how the peer ends them. */
  public long keepsLingeringUntil() {
    return phase != Phase.OPEN ? Time.NEVER : draining ? verdict.peerEndsStreamsUntil() : 0;
  }

  public boolean mayTransmit() {
    return writeFailure == null && !isOutputFinished();
  }

  public boolean isOutputFinished() {
    return phase == Phase.AWAITING_HANG_UP || phase == Phase.TERMINATED;
  }

  public boolean isTerminated() {
    return phase == Phase.TERMINATED;
  }

  public void goAway() {
    if (session.flowing && !isOutputFinished()) {
      sayGoAway(NORMAL);
    }
  }

  private void sayGoAway(int code) {
    if (!goAwaySent || code != NORMAL) {
      goAwaySent = true;
      link.control.add(ControlQueue.Type.GO_AWAY, 0, code);
    }
  }

  public void goAwayReceived(long code) {
    if (code != NORMAL) {
      String meaning =
          code == PROTOCOL_ERROR
              ? ": it saw a protocol error"
              : code == 2 ? ": it had an internal error" : "";
      terminate(
          new GoAwayException("the peer ended the session with code " + code + meaning, code));
    } else if (!goAwayReceived) {
      goAwayReceived = true;
      opener.refuse("the peer is going away");
      acceptor.peerIsLeaving();
      events.add(new Events.GoAway());
    }
  }

  public void drain() {
    draining = true;
    opener.refuse("the session is draining");
    acceptor.refuseAll();
  }

  public void close() {
    close("the session was closed by this end");
  }

  private void close(String reason) {
    if (phase == Phase.OPEN) {
      phase = Phase.FLUSHING;
      closing = true;
      end(new SessionClosedException(reason));
    }
  }

  public void abort() {
    aborted |= phase == Phase.OPEN;
    terminate(new SessionClosedException("the session was aborted by this end"));
  }

  public void skipHangUp() {
    hangUpSkipped = true;
  }

  public void violated(ProtocolViolationException violation) {
    if (isOutputFinished()) {
      terminate(violation);
    } else if (session.flowing) {
      judge(violation, session.now >= rules.arrivedAt());
      stopSending(violation, Phase.FAREWELL);
      sayGoAway(PROTOCOL_ERROR);
      deadline = session.now + GRACE;
    }
  }

  public void inputEnded(@Nullable IOException failure, boolean midFrame) {
    IOException reason = failure != null ? failure : writeFailure;
    // A peer that takes its leave in good order has answered every stream that it has used.
    boolean missedAStream = goAwayReceived && verdict.hasUnseenStream();
    boolean arrived =
        link.receipts.unpresumed() == 0
            || rules.arrivedBeforeHangUp(reason == null && !midFrame, closing);
    terminate(explainEnd(reason, midFrame), arrived && !missedAStream);
  }

  private SessionClosedException explainEnd(@Nullable IOException reason, boolean midFrame) {
    String detail =
        reason == null ? "" : ": " + Objects.requireNonNullElse(reason.getMessage(), reason);
    String message = "the peer closed the connection";
    if (reason instanceof SessionClosedException diagnosed) {
      return diagnosed;
    } else if (midFrame) {
      message = "the connection ended in the middle of a frame" + detail;
    } else if (goAwayReceived) {
      return new SessionClosedException("the session was closed by the peer");
    } else if (reason != null) {
      message = "the connection failed" + detail;
    } else if (link.bytesReceived == 0) {
      message += " without sending anything; do both ends use the same protocol?";
    }
    return new ConnectionLostException(message, reason);
  }

  /** The peer's last words may still be unread, so input gets a moment to reach its own end. */
  public void outputFailed(IOException failure) {
    // Closing the connection fails the write that was under way, which must not set a timer.
    if (writeFailure == null && phase != Phase.TERMINATED) {
      writeFailure = failure;
      deadline = Math.min(deadline, session.now + GRACE);
    }
  }

  public void inputProgressed() {
    if (writeFailure != null && phase == Phase.OPEN) {
      deadline = session.now + GRACE;
    }
  }

  public void terminate(SessionClosedException reason) {
    terminate(reason, session.now >= rules.arrivedAt());
  }

  private void terminate(SessionClosedException reason, boolean arrived) {
    if (phase == Phase.TERMINATED) {
      return;
    }
    judge(reason, arrived);
    stopSending(reason, Phase.TERMINATED);
    deadline = Time.NEVER;
  }

  /** Records a loss unless all was sent and, as {@code arrived} says, what was sent has arrived. */
  private void judge(SessionClosedException reason, boolean arrived) {
    if (!arrived || verdict.isPayloadUnsent()) {
      verdict.lose(reason);
    } else if (phase == Phase.ASKING_FOR_BACKLOG && verdict.hasUnacceptedStreams(sending.slots)) {
      verdict.lose(
          new SessionClosedException(
              "the peer had yet to accept some streams when the session closed"));
    }
  }

  private void stopSending(SessionClosedException reason, Phase next) {
    phase = next;
    session.flowing = false;
    end(reason);
    ends.discardAll(reason);
    if (next == Phase.TERMINATED) {
      delivery.sessionTerminated();
    }
  }

  /** Fails every call from now on. The first cause stands. */
  private void end(SessionClosedException reason) {
    if (session.cause == null) {
      session.cause = reason;
      acceptor.refuseAll();
      opener.cancelAll(reason);
      ends.failAll(reason);
      link.pings.failAll(reason);
      events.add(new Events.Closed(reason));
    }
  }

  private boolean isDrained() {
    return draining && phase == Phase.OPEN && streams.size() == 0;
  }

  private boolean isAllWritten() {
    return sending.isEmpty() && link.control.size() == 0 && !link.writes.isPending();
  }

  public long deadline() {
    return phase == Phase.FLUSHING && deadline == Time.NEVER
        ? 0
        : Math.min(nextPhaseAt(), deadline);
  }

  private long nextPhaseAt() {
    return switch (phase) {
      case OPEN -> isDrained() ? 0 : Time.NEVER;
      case FLUSHING, FAREWELL -> isAllWritten() ? 0 : Time.NEVER;
      case CONFIRMING -> confirmedAt();
      case ASKING_FOR_BACKLOG ->
          verdict.hasUnacceptedStreams(sending.slots) ? finishedAt + grace() : 0;
      case AWAITING_HANG_UP -> hangUpNeedlessAt();
      case TERMINATED -> Time.NEVER;
    };
  }

  private long confirmedAt() {
    long arrivedAt = rules.answeredAt(askedUpTo, finishedAt);
    if (arrivedAt == Time.NEVER || !isAllWritten()) {
      return Time.NEVER;
    }
    // After a final answer nothing more is heard, so a stream's own proof must come first.
    boolean proving = rules.isAnswerFinal() && delivery.proofs.isWaiting();
    long until = proving ? Time.NEVER : verdict.peerIsBusyUntil(arrivedAt, sending.slots);
    return Math.min(until, deadline - grace());
  }

  /** Go's smux does not hang up until its program closes the session, which may be never. */
  private long hangUpNeedlessAt() {
    if (!session.flowing || link.receipts.isPayloadConfirmed()) {
      return hangUpSkipped ? 0 : finishedAt + GRACE;
    }
    // A peer that still talks may still be receiving, and would have the connection reset.
    long quietAt = Math.max(finishedAt, link.receipts.heardAt) + grace();
    return Math.max(quietAt, rules.arrivedAt());
  }

  private long grace() {
    return Math.min(GRACE, session.config.closeTimeout().toNanos() / 2);
  }

  public void tick(boolean midFrame, long now) {
    if (isDrained()) {
      close("the session was drained by this end");
    }
    if (phase == Phase.FLUSHING && deadline == Time.NEVER) {
      deadline = now + session.config.closeTimeout().toNanos();
    }
    while (now >= nextPhaseAt()) {
      advance(now);
    }
    if (now < deadline) {
      return;
    }
    if (writeFailure != null) {
      inputEnded(writeFailure, midFrame);
    } else {
      timeOut();
    }
  }

  private void advance(long now) {
    SessionClosedException reason = Objects.requireNonNull(session.cause);
    switch (phase) {
      case FLUSHING -> {
        delivery.flushes.check();
        phase = Phase.CONFIRMING;
        finishedAt = now;
        askedUpTo = link.receipts.sent;
        rules.ask();
      }
      case CONFIRMING -> {
        if (verdict.hasUnacceptedStreams(sending.slots) && !goAwaySent) {
          phase = Phase.ASKING_FOR_BACKLOG;
          finishedAt = now;
          sayGoAway(NORMAL);
        } else if (rules.isAnswerFinal()) {
          sayFarewell(reason);
        } else {
          // Nothing is confirmed yet, so what the peer says of its streams from here on matters.
          awaitHangUp(now);
        }
      }
      case ASKING_FOR_BACKLOG -> sayFarewell(reason);
      case FAREWELL -> awaitHangUp(now);
      case AWAITING_HANG_UP -> terminate(reason, true);
      case OPEN, TERMINATED -> throw new IllegalStateException("no phase follows " + phase);
    }
  }

  private void sayFarewell(SessionClosedException reason) {
    judge(reason, true);
    stopSending(reason, Phase.FAREWELL);
    // Last, because most peers drop every stream when they see it.
    sayGoAway(NORMAL);
  }

  private void awaitHangUp(long now) {
    phase = Phase.AWAITING_HANG_UP;
    finishedAt = now;
  }

  private void timeOut() {
    long closeTimeout = session.config.closeTimeout().toNanos();
    boolean unsent = verdict.isPayloadOrFinUnsent();
    // With no time to wait there is no asking, so only what is known to be lost counts.
    boolean arrived = closeTimeout == 0 || link.receipts.isPayloadConfirmed();
    String what = unsent ? "unsent" : "that the peer had not confirmed";
    String message =
        "the session closed with bytes " + what + " after " + Time.describe(closeTimeout);
    terminate(new WriteTimeoutException(message + " (closeTimeout)"), arrived && !unsent);
  }
}
