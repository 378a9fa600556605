package dev.plait.engine;

import static dev.plait.engine.EngineStream.FIN_RECEIVED;
import static dev.plait.engine.EngineStream.INPUT_SHUT;
import static dev.plait.engine.EngineStream.RESET;

import dev.plait.error.ProtocolViolationException;
import dev.plait.wire.Dialect;
import dev.plait.wire.Frame;
import dev.plait.wire.HeaderReader;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Applies the peer's frames. Payload is passed on as it arrives, never gathered into whole frames.
 */
final class Inbound {
  private static final int MAX_UNSENT_PONGS = 1024;
  private static final int UNSENT_REPLY_ALLOWANCE = 65_536;
  private static final long MAX_CREDIT = 0xFFFF_FFFFL;

  private final Engine engine;
  private final HeaderReader headers;
  private final Frame frame = new Frame();
  private final int maxUnsentReplies;
  private final int largestWindow;

  /** The header in {@link #frame} is read but not yet acted on. */
  private boolean headerWaits;

  private long payloadLeft;

  /** Where the payload goes; null to skip it. */
  private @Nullable EngineStream target;

  Inbound(Engine engine) {
    this.engine = engine;
    headers = new HeaderReader(engine.dialect);
    maxUnsentReplies = UNSENT_REPLY_ALLOWANCE + 2 * engine.config.maxStreams();
    largestWindow = Math.max(engine.config.maxWindow(), Dialect.IMPLICIT_WINDOW);
  }

  /** Returns false if it had to pause. */
  boolean receive(ByteBuffer in) throws ProtocolViolationException {
    while (engine.shutdown.isLive()) {
      if (headerWaits) {
        if (opensStream() && engine.acceptor.holdsBack()) {
          return false;
        }
        headerWaits = false;
        beginFrame();
      } else if (!in.hasRemaining()) {
        break;
      } else if (payloadLeft > 0) {
        if (!takePayload(in)) {
          return false;
        }
      } else {
        headerWaits = headers.read(in, frame);
      }
    }
    return true;
  }

  /** Whether {@link #receive} would get further than it did. */
  boolean canResume() {
    if (headerWaits) {
      return !engine.acceptor.holdsBack();
    }
    return !needsBuffer() || engine.memory.mayBufferInput();
  }

  boolean isPausedForMemory() {
    return !headerWaits;
  }

  boolean isReceiving(EngineStream stream) {
    return target == stream;
  }

  boolean isMidFrame() {
    return payloadLeft > 0 || headers.partialLength() > 0;
  }

  private boolean opensStream() {
    // On a ping the same flag marks the request.
    return (frame.kind == Frame.Kind.DATA || frame.kind == Frame.Kind.CREDIT)
        && frame.has(Frame.OPEN);
  }

  private void beginFrame() throws ProtocolViolationException {
    engine.counters.framesReceived++;
    engine.trace.received(frame);
    switch (frame.kind) {
      case DATA, CREDIT, WINDOW -> beginStreamFrame();
      case PING -> answerPing();
      case PONG -> {
        engine.pings.answered((int) frame.value);
        engine.acknowledgements.review();
      }
      case GO_AWAY -> engine.shutdown.goAwayReceived(frame.value);
      case KEEP_ALIVE -> {}
    }
    if (engine.control.size() > maxUnsentReplies) {
      throw new ProtocolViolationException(
          "the peer keeps sending but has not read the " + maxUnsentReplies + " replies that wait");
    }
  }

  private void answerPing() {
    if (engine.control.pongs() < MAX_UNSENT_PONGS) {
      engine.control.add(ControlQueue.Type.PONG, 0, (int) frame.value);
    } else {
      engine.guards.fire(Guards.Guard.PINGS, MAX_UNSENT_PONGS);
    }
  }

  private void beginStreamFrame() throws ProtocolViolationException {
    payloadLeft = frame.payloadLength();
    EngineStream stream;
    if (frame.has(Frame.OPEN)) {
      checkLength(Dialect.IMPLICIT_WINDOW);
      stream = engine.acceptor.admit(frame.streamId);
    } else {
      stream = engine.streams.get(frame.streamId);
    }
    if (stream == null || stream.is(RESET)) {
      checkLength(largestWindow);
      if (stream == null && payloadLeft > 0 && !frame.has(Frame.RESET)) {
        engine.streams.rejectData(frame.streamId);
      } else if (stream == null && payloadLeft == 0) {
        takeLateWord();
      }
      return;
    }
    stream.framesReceived++;
    if (frame.has(Frame.ACK | Frame.FIN) || payloadLeft > 0) {
      stream.set(EngineStream.ESTABLISHED);
      engine.streams.answered(stream);
    }
    if (payloadLeft > 0) {
      beginPayload(stream);
      return;
    }
    if (frame.kind == Frame.Kind.WINDOW) {
      moveWindow(stream);
    } else if (frame.value > 0 && !frame.has(Frame.RESET)) {
      addCredit(stream);
    }
    endFrame(stream);
  }

  /** A stream that has ended here may still be refused, reported read or ended by the peer. */
  private void takeLateWord() {
    EngineStream stream = engine.streams.recall(frame.streamId);
    if (stream == null) {
      if (frame.has(Frame.RESET) && engine.opener.ownsId(frame.streamId)) {
        engine.refusals.resetLate(Integer.toUnsignedLong(frame.streamId));
      } else if (frame.has(Frame.FIN) && !frame.has(Frame.OPEN)) {
        engine.tail.streamEnded(0);
      }
    } else if (frame.kind == Frame.Kind.WINDOW && unreported(stream) >= 0) {
      takeReport(stream, stream.sent - unreported(stream));
    } else if (frame.has(Frame.RESET) && stream.failure == null) {
      engine.streams.resetByPeer(stream, resetCode());
    } else if (frame.has(Frame.FIN)) {
      noteEndInReply(stream);
    }
  }

  private void beginPayload(EngineStream stream) throws ProtocolViolationException {
    if (!engine.dialect.canPing()) {
      engine.receipts.replySeen(stream.sentUpTo, engine.now);
    }
    if (engine.dialect.flowControl() != Dialect.FlowControl.NONE) {
      // smux senders read their two window figures apart, so an honest one can overshoot.
      boolean loose = engine.dialect.flowControl() == Dialect.FlowControl.WINDOW;
      checkLength(stream.receiveLimit - stream.received + (loose ? largestWindow : 0));
      engine.credits.frameArrived(stream);
    }
    // Bytes after FIN are dropped: a reader may already have seen the end.
    target = stream.is(FIN_RECEIVED) && !frame.has(Frame.RESET) ? null : stream;
  }

  private void checkLength(long allowed) throws ProtocolViolationException {
    if (payloadLeft > allowed) {
      throw new ProtocolViolationException(
          "the peer sent a frame of "
              + payloadLeft
              + " bytes on stream "
              + Integer.toUnsignedString(frame.streamId)
              + ", whose window has room for "
              + allowed);
    }
  }

  private void addCredit(EngineStream stream) throws ProtocolViolationException {
    long credit = stream.sendLimit - stream.sent + frame.value;
    if (credit > MAX_CREDIT) {
      throw new ProtocolViolationException(
          "a window update of "
              + frame.value
              + " takes the credit of "
              + stream
              + " to "
              + credit
              + ", past "
              + MAX_CREDIT);
    }
    engine.outbound.setLimit(stream, stream.sendLimit + frame.value);
  }

  private void moveWindow(EngineStream stream) throws ProtocolViolationException {
    int unread = unreported(stream);
    if (unread < 0) {
      throw new ProtocolViolationException(
          "the peer claims to have read "
              + Integer.toUnsignedString(frame.consumed)
              + " bytes of "
              + stream
              + ", but "
              + stream.sent
              + " were sent");
    }
    long consumed = stream.sent - unread;
    takeReport(stream, consumed);
    if (!stream.is(EngineStream.UNHEARD)) {
      engine.outbound.setLimit(stream, consumed + frame.value);
    }
  }

  private long resetCode() {
    return frame.kind == Frame.Kind.CREDIT ? frame.value : 0;
  }

  private int unreported(EngineStream stream) {
    return (int) stream.sent - frame.consumed;
  }

  private void takeReport(EngineStream stream, long consumed) {
    boolean last =
        engine.peerReader.isLastReport(
            stream.reported, consumed, stream.sent, frame.value, engine.now);
    stream.reported = Math.max(stream.reported, consumed);
    engine.flight.streamConsumed(stream.id, consumed, engine.now);
    engine.outbound.reported(stream);
    if (consumed == stream.sent) {
      engine.receipts.confirm(stream.sentUpTo, engine.now);
    } else if (last) {
      engine.receipts.presume(stream.sentUpTo, engine.now);
    }
    if (consumed > 0) {
      engine.streams.answered(stream);
    }
    if (frame.value == Dialect.LAST_WINDOW) {
      engine.streams.givenUpByPeer(stream);
    }
  }

  /** A peer that ends a stream after its last byte has left has most likely read it. */
  private void noteEndInReply(EngineStream stream) {
    if (stream.sent > 0 && stream.unsent() == 0) {
      stream.set(EngineStream.ENDED_IN_REPLY);
      engine.tail.streamEnded(stream.sentUpTo);
    }
  }

  private boolean needsBuffer() {
    return target != null
        && !target.is(INPUT_SHUT | RESET | FIN_RECEIVED)
        && target.failure == null;
  }

  private boolean takePayload(ByteBuffer in) {
    int count = (int) Math.min(payloadLeft, in.remaining());
    EngineStream stream = target;
    if (stream != null && needsBuffer()) {
      count = deliver(stream, in, count);
    } else if (stream != null) {
      stream.received += count;
      engine.credits.consumed(stream, count);
    }
    in.position(in.position() + count);
    payloadLeft -= count;
    engine.counters.payloadReceived += count;
    if (payloadLeft == 0 && stream != null) {
      target = null;
      engine.credits.frameEnded(stream);
      endFrame(stream);
    }
    return count > 0;
  }

  private int deliver(EngineStream stream, ByteBuffer in, int length) {
    int index = in.position();
    int direct =
        stream.sink != null && stream.inbox.isEmpty() ? stream.sink.take(in, index, length) : 0;
    if (direct > 0) {
      engine.acknowledgements.touch(stream);
    }
    int count = direct;
    while (count < length && engine.memory.mayBufferInput()) {
      count += stream.inbox.append(engine.memory, in, index + count, length - count);
    }
    stream.received += count;
    if (stream.is(EngineStream.UNTOUCHED)) {
      engine.memory.addUntouched(count);
    }
    if (direct > 0) {
      engine.credits.consumed(stream, direct);
    }
    if (count > 0) {
      engine.events.raise(stream, Events.READABLE);
    }
    return count;
  }

  /** Flags act after the payload, so that FIN never gets ahead of the bytes that carry it. */
  private void endFrame(EngineStream stream) {
    if (stream.is(RESET)) {
      return;
    }
    if (frame.has(Frame.RESET)) {
      engine.streams.resetByPeer(stream, resetCode());
    } else if (frame.has(Frame.FIN) && stream.failure != null && !stream.is(INPUT_SHUT)) {
      // Its reader has missed bytes, and must not see a clean end.
      noteEndInReply(stream);
    } else if (frame.has(Frame.FIN) && !stream.is(FIN_RECEIVED)) {
      stream.set(FIN_RECEIVED);
      engine.acknowledgements.expectsNoMore(stream);
      if (!engine.dialect.canPing() && stream.received > 0) {
        // The sender cannot ask, and takes any word after its last byte as a sign that it arrived.
        engine.keepAlive.speakSoon(engine.now);
      }
      noteEndInReply(stream);
      engine.credits.finished(stream);
      engine.events.raise(stream, Events.READABLE);
      engine.streams.settle(stream);
    }
  }
}
