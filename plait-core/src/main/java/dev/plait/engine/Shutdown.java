package dev.plait.engine;

import dev.plait.error.ConnectionLostException;
import dev.plait.error.GoAwayException;
import dev.plait.error.PlaitException;
import dev.plait.error.ProtocolViolationException;
import dev.plait.error.SessionClosedException;
import dev.plait.error.WriteTimeoutException;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** The session's phases from open to terminated, and every way that it ends. */
final class Shutdown {
  /** In order; a session may skip phases but never goes back. */
  private enum Phase {
    OPEN,
    /** Calls fail, but what was written is still being sent. */
    FLUSHING,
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

  /** A pessimistic link, 64 KB/s, for guessing how long bytes can lie in socket buffers. */
  private static final long NANOS_PER_BUFFERED_BYTE = 16_000;

  private final Engine engine;
  private Phase phase = Phase.OPEN;
  private @Nullable SessionClosedException cause;
  private @Nullable SessionClosedException undelivered;
  private @Nullable IOException writeFailure;
  private boolean draining;
  private boolean goAwaySent;
  private boolean goAwayReceived;
  private long deadline = Time.NEVER;

  Shutdown(Engine engine) {
    this.engine = engine;
  }

  @Nullable SessionClosedException cause() {
    return cause;
  }

  /** Why an orderly close could not send everything, if it could not. */
  @Nullable SessionClosedException undelivered() {
    return undelivered;
  }

  void checkOpen() throws PlaitException {
    if (cause != null) {
      throw cause.copy();
    }
  }

  /** Whether streams' frames still flow. */
  boolean isLive() {
    return phase == Phase.OPEN || phase == Phase.FLUSHING;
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
    if (isLive()) {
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
      end(new SessionClosedException(reason));
      engine.flight.disable();
    }
  }

  void violated(ProtocolViolationException violation) {
    if (isLive()) {
      stopSending(violation, Phase.FAREWELL);
      sayGoAway(PROTOCOL_ERROR);
      deadline = engine.now + GRACE;
    }
  }

  void inputEnded(@Nullable IOException failure) {
    IOException reason = failure != null ? failure : writeFailure;
    if (reason instanceof SessionClosedException diagnosed) {
      terminate(diagnosed);
    } else if (engine.inbound.isMidFrame()) {
      terminate(
          new ConnectionLostException(
              "the connection ended in the middle of a frame" + detail(reason), reason));
    } else if (goAwayReceived) {
      terminate(new SessionClosedException("the session was closed by the peer"));
    } else if (reason != null) {
      terminate(new ConnectionLostException("the connection failed" + detail(reason), reason));
    } else {
      boolean silent = engine.counters.bytesReceived == 0;
      terminate(
          new ConnectionLostException(
              "the peer closed the connection"
                  + (silent
                      ? " without sending anything; do both ends use the same protocol?"
                      : ""),
              null));
    }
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
    if (phase == Phase.TERMINATED) {
      return;
    }

    stopSending(reason, Phase.TERMINATED);
    deadline = Time.NEVER;
  }

  private void stopSending(SessionClosedException reason, Phase next) {
    boolean flushing = phase == Phase.FLUSHING;
    boolean lost = engine.writes.isDataPending();
    phase = next;
    end(reason);
    for (EngineStream stream : engine.streams.snapshot()) {
      lost |= stream.unsent() > 0 || stream.owesFin();
      engine.outbound.discard(stream);
      engine.credits.finished(stream);
      engine.streams.settle(stream);
    }
    if (flushing && lost) {
      undelivered = reason;
    }
    engine.flight.disable();
    engine.outbound.clear();
    engine.credits.clear();
    engine.control.clear();
    engine.pause.update(false, false);
    engine.flushes.failAll(reason);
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
    boolean canAdvance =
        switch (phase) {
          case OPEN -> isDrained();
          case FLUSHING -> deadline == Time.NEVER || isAllWritten();
          case FAREWELL -> isAllWritten();
          case AWAITING_HANG_UP, TERMINATED -> false;
        };
    return canAdvance ? 0 : deadline;
  }

  void tick(long now) {
    if (isDrained()) {
      close("the session was drained by this end");
    }
    long closeTimeout = engine.config.closeTimeout().toNanos();
    if (phase == Phase.FLUSHING && deadline == Time.NEVER) {
      deadline = now + closeTimeout;
    }
    if (phase == Phase.FLUSHING && isAllWritten() && cause != null) {
      engine.flushes.check();
      stopSending(cause, Phase.FAREWELL);
      // Last, because most peers drop every stream when they see it.
      sayGoAway(NORMAL);
    }
    if (phase == Phase.FAREWELL && isAllWritten()) {
      phase = Phase.AWAITING_HANG_UP;
      long buffered = Math.min(engine.flight.unconfirmed(), Integer.MAX_VALUE);
      deadline = Math.min(deadline, now + GRACE + buffered * NANOS_PER_BUFFERED_BYTE);
    }
    if (now < deadline) {
      return;
    }
    if (writeFailure != null) {
      inputEnded(writeFailure);
    } else {
      terminate(
          new WriteTimeoutException(
              "the session closed with bytes unsent after "
                  + Time.describe(closeTimeout)
                  + " (closeTimeout)"));
    }
  }
}
