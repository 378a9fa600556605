package dev.plait.engine;

import dev.plait.error.ConnectionLostException;
import dev.plait.error.SessionClosedException;
import dev.plait.error.UndeliveredException;
import dev.plait.wire.Dialect.FlowControl;
import org.jspecify.annotations.Nullable;

/** Judges, as a session ends, whether the last bytes that writes had accepted reached the peer. */
final class Tail {
  /** Ample for a program that already waits in a read. */
  private static final long TIME_TO_READ = 50 * Time.MILLISECOND;

  /** A peer that works through its backlog is waited for while it takes no longer for each. */
  private static final long TIME_FOR_A_STREAM = Time.SECOND;

  private final Engine engine;
  private final Receipts receipts;
  private @Nullable SessionClosedException loss;
  private long endedUpTo;
  private long endedAt = Time.NEVER;

  Tail(Engine engine) {
    this.engine = engine;
    receipts = engine.receipts;
  }

  /** Why accepted bytes may not have arrived, or null if they have. */
  @Nullable SessionClosedException failure() {
    int refused = engine.refusals.untold();
    if (loss != null || refused == 0) {
      return loss;
    }
    return new UndeliveredException(
        "the peer refused "
            + (refused == 1 ? "a stream" : refused + " streams")
            + " that had been written to; it may have been draining or at a limit",
        null);
  }

  /** Records a loss. Its type must not be the one that stands for good order. */
  void lose(SessionClosedException reason) {
    if (loss != null) {
      return;
    }
    String message = "written bytes may not have arrived: " + reason.getMessage();
    if (reason.getClass() == SessionClosedException.class) {
      loss = new UndeliveredException(message, reason);
    } else if (reason instanceof ConnectionLostException) {
      loss = new ConnectionLostException(message, reason.getCause());
    } else {
      loss = reason;
    }
  }

  /** Whether any stream's payload has yet to be taken by the connection. */
  boolean isUnsent() {
    return engine.writes.isPayloadPending()
        || engine.streams.snapshot().stream().anyMatch(stream -> stream.unsent() > 0);
  }

  /** Whether any stream's end has yet to be taken by the connection. */
  boolean isFinUnsent() {
    return engine.writes.isDataPending()
        || engine.streams.snapshot().stream().anyMatch(EngineStream::owesFin);
  }

  /**
   * Whether all payload counts as arrived now that the peer has hung up. A peer that has read
   * everything may do that with its last answer unsent, and may even reset the connection.
   *
   * @param clean whether the input came to an ordinary end
   * @param closing whether this end had begun to close, which gives the peer a reason to
   */
  boolean arrivedBeforeHangUp(boolean clean, boolean closing) {
    if (receipts.isPayloadPresumed()) {
      return true;
    }
    Flight flight = engine.flight;
    if (!engine.dialect.canPing()) {
      // A socket that is closed with bytes unread is reset. Without reports, nothing says more.
      boolean reports = engine.dialect.flowControl() == FlowControl.WINDOW;
      return clean ? closing || !reports || mayHaveBeenRead() : engine.now >= presumedAt();
    }

    // A ping that arrives as the peer leaves is enough to draw the reset.
    boolean pingIsOut = receipts.pingsAnswered() < receipts.pingsSent();
    return (clean
            || receipts.heardSincePayload()
            || (pingIsOut && engine.counters.bytesReceived > 0))
        && !receipts.wasOnItsWay(flight.lastRoundTrip(), flight.bytesPerSecond(), engine.now);
  }

  private boolean mayHaveBeenRead() {
    PeerReader reader = engine.peerReader;
    Flight flight = engine.flight;
    return receipts.isTailShort()
        && (reader.skipsReports()
            || !receipts.wasUnread(
                reader.reportedAt(), flight.lastRoundTrip(), flight.bytesPerSecond(), engine.now));
  }

  /**
   * Whether streams still wait in the backlog of a peer that answers those it takes. Go's libraries
   * drop them with the session. Plait keeps them, and says so by acknowledging them at the go-away.
   */
  boolean hasUnacceptedStreams() {
    return endedAt != Time.NEVER && engine.opener.hasUnanswered();
  }

  /** Until when the peer counts as working through the streams that this end has closed. */
  long peerEndsStreamsUntil() {
    return endedAt == Time.NEVER ? 0 : endedAt + TIME_FOR_A_STREAM;
  }

  /** Whether a stream was written to that the peer has shown no sign of having seen. */
  boolean hasUnseenStream() {
    return engine.streams.snapshot().stream()
        .anyMatch(
            stream ->
                stream.sent > 0
                    && !stream.is(EngineStream.ESTABLISHED | EngineStream.RESET)
                    && !receipts.isConfirmed(stream.sentUpTo - stream.sent));
  }

  /**
   * The peer has ended a stream after this end's last byte on it, which ended at {@code offset}.
   */
  void streamEnded(long offset) {
    receipts.presume(offset, engine.now);
    endedUpTo = Math.max(endedUpTo, offset);
    endedAt = engine.now;
  }

  /**
   * Until when the peer's program should be left to its work. Go's libraries drop what it has yet
   * to accept or read when their session ends.
   *
   * @param arrivedAt when the last byte is known to have reached the peer, or else left this end
   */
  long peerIsBusyUntil(long arrivedAt) {
    long until = endedUpTo >= receipts.payloadEnd() ? 0 : arrivedAt + TIME_TO_READ;
    long answeredAt = engine.opener.busyAcceptingAt();
    if (answeredAt != Time.NEVER) {
      until = Math.max(until, answeredAt + TIME_FOR_A_STREAM);
    }
    return engine.streams.hasLingering() ? Math.max(until, peerEndsStreamsUntil()) : until;
  }

  /** Whether all payload counts as arrived although the peer has not hung up. */
  boolean arrived() {
    return engine.dialect.canPing() ? receipts.isPayloadConfirmed() : engine.now >= presumedAt();
  }

  /**
   * From when the payload is presumed to have arrived, where the peer cannot be asked. Time alone
   * counts only if the peer has spoken since the last byte, and its reports do not say otherwise.
   */
  long presumedAt() {
    boolean timeCounts = receipts.heardSincePayload() && !engine.peerReader.isBehind();
    return timeCounts || receipts.isPayloadPresumed() ? receipts.carriedAt() : Time.NEVER;
  }
}
