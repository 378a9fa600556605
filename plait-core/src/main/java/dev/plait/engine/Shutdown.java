package dev.plait.engine;

import dev.plait.error.ConnectionLostException;
import dev.plait.error.GoAwayException;
import dev.plait.error.PlaitException;
import dev.plait.error.ProtocolViolationException;
import dev.plait.error.SessionClosedException;
import dev.plait.error.WriteTimeoutException;
import java.io.IOException;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The session's phases from open to terminated, and every way that it ends. */
final class Shutdown {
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
    /**
     * All is sent. Closing a socket while the peer still talks would reset it and lose the tail.
     */
    AWAITING_HANG_UP,
    TERMINATED
  }

  private static final int NORMAL = 0;
  private static final int PROTOCOL_ERROR = 1;
  private static final long GRACE = Time.SECOND;

  private final Engine engine;
  private Phase phase = Phase.OPEN;
  private @Nullable SessionClosedException cause;

  private @Nullable IOException writeFailure;
  private boolean live = true;
  private boolean draining;
  private boolean closing;
  private boolean aborted;
  private boolean hangUpSkipped;

  /** When the streams' output was all written, and later when the session's was. */
  private long finishedAt;

  /** What {@link Receipts} must confirm before the go-away. */
  private long askedUpTo;

  private boolean goAwaySent;
  private boolean goAwayReceived;
  private long deadline = Time.NEVER;

  Shutdown(Engine engine) {
    this.engine = engine;
  }

  @Nullable SessionClosedException cause() {
    return cause;
  }

  /** Why accepted bytes may not have arrived, once that is settled. */
  @Nullable SessionClosedException undelivered() {
    return isOutputFinished() && !aborted ? engine.tail.failure() : null;
  }

  void checkOpen() throws PlaitException {
    if (cause != null) {
      throw cause.copy();
    }
  }

  /** Whether the peer's frames still count. */
  boolean isLive() {
    return live;
  }

  boolean isDraining() {
    return draining;
  }

  boolean mayTransmit() {
    return writeFailure == null && !isOutputFinished();
  }

  boolean isOutputFinished() {
    return phase == Phase.AWAITING_HANG_UP || phase == Phase.TERMINATED;
  }

  boolean isTerminated() {
    return phase == Phase.TERMINATED;
  }

  void goAway() {
    if (isLive() && !isOutputFinished()) {
      sayGoAway(NORMAL);
    }
  }

  private void sayGoAway(int code) {
    if (!goAwaySent || code != NORMAL) {
      goAwaySent = true;
      engine.control.add(ControlQueue.Type.GO_AWAY, 0, code);
    }
  }

  void goAwayReceived(long code) {
    if (code != NORMAL) {
      String meaning =
          code == PROTOCOL_ERROR
              ? ": it saw a protocol error"
              : code == 2 ? ": it had an internal error" : "";
      terminate(
          new GoAwayException("the peer ended the session with code " + code + meaning, code));
    } else if (!goAwayReceived) {
      goAwayReceived = true;
      engine.opener.refuse("the peer is going away");
      engine.acknowledgements.peerIsLeaving();
      engine.events.defer(EngineListener::onGoAway);
    }
  }

  void drain() {
    draining = true;
    engine.opener.refuse("the session is draining");
    engine.acceptor.refuseAll();
  }

  void close() {
    close("the session was closed by this end");
  }

  private void close(String reason) {
    if (phase == Phase.OPEN) {
      phase = Phase.FLUSHING;
      closing = true;
      end(new SessionClosedException(reason));
    }
  }

  void abort() {
    aborted |= phase == Phase.OPEN;
    terminate(new SessionClosedException("the session was aborted by this end"));
  }

  void skipHangUp() {
    hangUpSkipped = true;
  }

  void violated(ProtocolViolationException violation) {
    if (isOutputFinished()) {
      terminate(violation);
    } else if (isLive()) {
      judge(violation, engine.tail.arrived());
      stopSending(violation, Phase.FAREWELL);
      sayGoAway(PROTOCOL_ERROR);
      deadline = engine.now + GRACE;
    }
  }

  void inputEnded(@Nullable IOException failure) {
    IOException reason = failure != null ? failure : writeFailure;
    boolean clean = reason == null && !engine.inbound.isMidFrame();
    // A peer that takes its leave in good order has answered every stream that it has used.
    boolean leftWithoutIt = goAwayReceived && engine.tail.hasUnseenStream();
    terminate(
        explainEnd(reason), !leftWithoutIt && engine.tail.arrivedBeforeHangUp(clean, closing));
  }

  private SessionClosedException explainEnd(@Nullable IOException reason) {
    if (reason instanceof SessionClosedException diagnosed) {
      return diagnosed;
    }
    if (engine.inbound.isMidFrame()) {
      return new ConnectionLostException(
          "the connection ended in the middle of a frame" + detail(reason), reason);
    }
    if (goAwayReceived) {
      return new SessionClosedException("the session was closed by the peer");
    }
    if (reason != null) {
      return new ConnectionLostException("the connection failed" + detail(reason), reason);
    }
    boolean silent = engine.counters.bytesReceived == 0;
    return new ConnectionLostException(
        "the peer closed the connection"
            + (silent ? " without sending anything; do both ends use the same protocol?" : ""),
        null);
  }

  private static String detail(@Nullable IOException reason) {
    return reason == null
        ? ""
        : ": " + (reason.getMessage() == null ? reason.toString() : reason.getMessage());
  }

  /** The peer's last words may still be unread, so input gets a moment to reach its own end. */
  void outputFailed(IOException failure) {
    // Closing the connection fails the write that was under way, which must not set a timer.
    if (writeFailure == null && phase != Phase.TERMINATED) {
      writeFailure = failure;
      deadline = Math.min(deadline, engine.now + GRACE);
    }
  }

  void inputProgressed() {
    if (writeFailure != null && phase == Phase.OPEN) {
      deadline = engine.now + GRACE;
    }
  }

  void terminate(SessionClosedException reason) {
    terminate(reason, engine.tail.arrived());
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
    if (!arrived || engine.tail.isUnsent()) {
      engine.tail.lose(reason);
    } else if (phase == Phase.ASKING_FOR_BACKLOG && engine.tail.hasUnacceptedStreams()) {
      engine.tail.lose(
          new SessionClosedException(
              "the peer had yet to accept some streams when the session closed"));
    }
  }

  private void stopSending(SessionClosedException reason, Phase next) {
    phase = next;
    live = false;
    end(reason);
    for (EngineStream stream : engine.streams.snapshot()) {
      engine.outbound.discard(stream);
      engine.credits.finished(stream);
      engine.streams.settle(stream);
    }

    engine.flight.disable();
    engine.outbound.clear();
    engine.credits.clear();
    engine.readReports.clear();
    engine.control.clear();
    engine.pause.update(false, false);
    engine.flushes.failAll(reason);
    engine.deliveries.recheck();
    engine.deliveries.tick(engine.now);
    if (next == Phase.TERMINATED) {
      engine.settling.sessionEnded();
    }
    engine.memory.close();
  }

  /** Fails every call from now on. The first cause stands. */
  private void end(SessionClosedException reason) {
    if (cause != null) {
      return;
    }
    cause = reason;
    engine.acceptor.refuseAll();
    engine.opener.failWaiting(reason);
    engine.streams.snapshot().forEach(stream -> engine.streams.fail(stream, reason));
    engine.pings.failAll(reason);
    engine.events.defer(listener -> listener.onClosed(reason));
  }

  private boolean isDrained() {
    return draining && phase == Phase.OPEN && engine.streams.isIdle();
  }

  private boolean isAllWritten() {
    return engine.outbound.isDrained() && engine.control.size() == 0 && !engine.writes.isPending();
  }

  long deadline() {
    return phase == Phase.FLUSHING && deadline == Time.NEVER
        ? 0
        : Math.min(nextPhaseAt(), deadline);
  }

  private long nextPhaseAt() {
    return switch (phase) {
      case OPEN -> isDrained() ? 0 : Time.NEVER;
      case FLUSHING, FAREWELL -> isAllWritten() ? 0 : Time.NEVER;
      case CONFIRMING -> confirmedAt();
      case ASKING_FOR_BACKLOG -> engine.tail.hasUnacceptedStreams() ? finishedAt + grace() : 0;
      case AWAITING_HANG_UP -> hangUpNeedlessAt();
      case TERMINATED -> Time.NEVER;
    };
  }

  private long confirmedAt() {
    if (!engine.receipts.isConfirmed(askedUpTo) || !isAllWritten()) {
      return Time.NEVER;
    }
    long arrivedAt = engine.dialect.canPing() ? engine.receipts.answeredAt() : finishedAt;
    return Math.min(engine.tail.peerIsBusyUntil(arrivedAt), deadline - grace());
  }

  /** Go's smux does not hang up until its program closes the session, which may be never. */
  private long hangUpNeedlessAt() {
    if (!live || engine.receipts.isPayloadConfirmed()) {
      return hangUpSkipped ? 0 : finishedAt + GRACE;
    }
    // A peer that still talks may still be receiving, and would have the connection reset.
    long quietAt = Math.max(finishedAt, engine.receipts.heardAt()) + grace();
    return Math.max(quietAt, engine.tail.presumedAt());
  }

  private long grace() {
    return Math.min(GRACE, engine.config.closeTimeout().toNanos() / 2);
  }

  void tick(long now) {
    if (isDrained()) {
      close("the session was drained by this end");
    }
    if (phase == Phase.FLUSHING && deadline == Time.NEVER) {
      deadline = now + engine.config.closeTimeout().toNanos();
    }
    while (now >= nextPhaseAt()) {
      advance(now);
    }
    if (now < deadline) {
      return;
    }
    if (writeFailure != null) {
      inputEnded(writeFailure);
    } else {
      timeOut();
    }
  }

  private void advance(long now) {
    SessionClosedException reason = Objects.requireNonNull(cause);
    switch (phase) {
      case FLUSHING -> {
        engine.flushes.check();
        phase = Phase.CONFIRMING;
        finishedAt = now;
        askedUpTo = engine.dialect.canPing() ? engine.receipts.sent() : 0;
        if (!engine.receipts.isConfirmed(askedUpTo)) {
          engine.pings.request();
        }
      }
      case CONFIRMING -> {
        if (engine.tail.hasUnacceptedStreams() && !goAwaySent) {
          phase = Phase.ASKING_FOR_BACKLOG;
          finishedAt = now;
          sayGoAway(NORMAL);
        } else if (engine.dialect.canPing()) {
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
    long closeTimeout = engine.config.closeTimeout().toNanos();
    boolean unsent = engine.tail.isUnsent() || engine.tail.isFinUnsent();
    // With no time to wait there is no asking, so only what is known to be lost counts.
    boolean arrived = closeTimeout == 0 || engine.receipts.isPayloadConfirmed();
    terminate(
        new WriteTimeoutException(
            "the session closed with bytes "
                + (unsent ? "unsent" : "that the peer had not confirmed")
                + " after "
                + Time.describe(closeTimeout)
                + " (closeTimeout)"),
        arrived && !unsent);
  }
}
