package dev.plait.engine;

import static dev.plait.engine.EngineStream.COUNTED;
import static dev.plait.engine.EngineStream.END_READ;
import static dev.plait.engine.EngineStream.FIN_RECEIVED;
import static dev.plait.engine.EngineStream.FIN_SENT;
import static dev.plait.engine.EngineStream.HELD;
import static dev.plait.engine.EngineStream.LINGERING;
import static dev.plait.engine.EngineStream.OUTPUT_SHUT;
import static dev.plait.engine.EngineStream.RESET;
import static dev.plait.engine.EngineStream.WAITING;

import dev.plait.error.PlaitException;
import dev.plait.error.StreamRefusedException;
import dev.plait.error.StreamResetException;
import dev.plait.wire.Dialect;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The live streams, and every way that one ends.
 *
 * <p>A stream has two lives. The program's lasts until it closes the stream or finishes both
 * directions, and is what the stream limit counts. The wire's lasts until FIN has gone both ways,
 * or a reset, or the end of the linger. The stream leaves the table when both are over.
 */
final class Streams {
  private static final int RECENT_RESETS = 64;

  private final Engine engine;
  private final StreamTable table;
  private final long linger;

  /** Closed streams that await the peer's FIN, with their deadlines, oldest first. */
  private final Map<EngineStream, Long> lingering = new LinkedHashMap<>();

  /** Frames in flight behind a reset need no second one. Forgetting an id only costs a frame. */
  private final int[] recentResets = new int[RECENT_RESETS];

  private long lingerCheckAt = Time.NEVER;
  private int count;

  Streams(Engine engine, long seed) {
    this.engine = engine;
    table = new StreamTable(seed);
    linger = engine.config.linger().toNanos();
  }

  int count() {
    return count;
  }

  int tableSize() {
    return table.size();
  }

  boolean isFull() {
    // Closed streams that a blocked link keeps from finishing must not pile up either.
    return count >= engine.config.maxStreams()
        || table.size() - lingering.size() >= 2 * engine.config.maxStreams() + 1024;
  }

  /** Whether no stream has anything left to do. */
  boolean isIdle() {
    return table.size() == 0;
  }

  @Nullable EngineStream get(int id) {
    return table.get(id);
  }

  List<EngineStream> snapshot() {
    return table.snapshot();
  }

  void add(EngineStream stream, int id) {
    stream.id = id;
    stream.set(COUNTED);
    count++;
    table.add(stream);
    engine.memory.chargeStreams(table.size());
  }

  void close(EngineStream stream) {
    if (!stream.is(HELD)) {
      return;
    }
    if (stream.is(WAITING) || stream.unsent() > stream.outbox.size()) {
      stream.reset(0);
    }
    stream.clear(HELD);
    stream.source = null;
    stream.shutdownInput();
    stream.set(OUTPUT_SHUT);
    if (stream.sent == 0 && stream.outbox.isEmpty()) {
      engine.opener.abandon(stream);
    }
    if (stream.owesFin() || !stream.is(FIN_RECEIVED)) {
      // The linger starts in its turn, after its last byte and with a fresh reading of the time.
      engine.outbound.schedule(stream);
    }
    settle(stream);
  }

  /** Aborts a stream on this end's decision. */
  void reset(EngineStream stream, StreamResetException cause) {
    if (stream.is(WAITING)) {
      engine.opener.cancel(stream);
      // No output will follow that could settle a flush.
      stream.set(EngineStream.OUTPUT_LOST);
    } else if (!isOverOnWire(stream)
        && (engine.dialect.canReset() || !stream.is(EngineStream.CUT_SHORT))) {
      // Where a reset looks like FIN, a closing session's own end tells the peer more.
      engine.counters.resetsSent++;
      StreamEvents.reset(stream, cause.code(), false);
      sendReset(stream.id, (int) cause.code());
      if (!stream.is(FIN_RECEIVED)) {
        releaseWriter(stream.id, stream.received);
      }
    }
    stream.clear(FIN_RECEIVED);
    abort(stream, cause);
  }

  void resetByPeer(EngineStream stream, long code) {
    engine.counters.resetsReceived++;
    StreamEvents.reset(stream, code, true);
    if (stream.is(EngineStream.ESTABLISHED) || code != 0) {
      abort(
          stream,
          new StreamResetException(stream + " was reset by the peer with code " + code, code));
    } else {
      abort(
          stream,
          new StreamRefusedException(
              stream + " was refused by the peer, which may be draining or at a limit"));
    }
  }

  /**
   * Answers data for a stream that is no longer known, so that its writer does not wait for ever.
   */
  void rejectData(int id) {
    if (engine.dialect.canReset() && recentResets[recentSlot(id)] != id) {
      sendReset(id, 0);
    }
  }

  void refuse(int id) {
    sendReset(id, 0);
    releaseWriter(id, 0);
  }

  /** Where a writer cannot be told to stop, it gets all the credit there is, so as not to hang. */
  private void releaseWriter(int id, long received) {
    if (!engine.dialect.canReset() && engine.dialect.flowControl() != Dialect.FlowControl.NONE) {
      engine.control.add(ControlQueue.Type.ALL_CREDIT, id, (int) received);
    }
  }

  private void sendReset(int id, int code) {
    recentResets[recentSlot(id)] = id;
    engine.control.add(ControlQueue.Type.RESET, id, code);
  }

  private static int recentSlot(int id) {
    return (id >>> 1) % RECENT_RESETS;
  }

  private void abort(EngineStream stream, PlaitException cause) {
    stream.set(RESET);
    // A reply that arrived whole, FIN and all, outlives the peer's reset.
    if (!stream.is(FIN_RECEIVED) || !stream.is(HELD)) {
      stream.inbox.clear(engine.memory);
    }
    stream.sink = null;
    engine.acceptor.withdraw(stream);
    engine.opener.releaseSlot(stream);
    engine.outbound.discard(stream);
    engine.credits.finished(stream);
    fail(stream, cause);
    engine.flushes.failStream(stream, cause);
    settle(stream);
  }

  void fail(EngineStream stream, PlaitException cause) {
    if (stream.failure == null) {
      stream.failure = cause;
      if (!stream.is(OUTPUT_SHUT)) {
        stream.set(EngineStream.CUT_SHORT);
      }
      engine.events.raise(stream, Events.FAILED | Events.READABLE | Events.WRITABLE);
    }
  }

  /** Starts the linger of a closed stream whose last frame has gone out. */
  void linger(EngineStream stream) {
    if (stream.is(HELD | LINGERING | EngineStream.SCHEDULED) || isOverOnWire(stream)) {
      return;
    }
    if (stream.is(EngineStream.HOLDS_SLOT) && stream.sent > 0) {
      // It keeps its slot until it is accepted, or a burst of one-way streams would overrun the
      // peer's backlog with nobody left to see the refusals.
      return;
    }
    stream.set(LINGERING);
    lingering.put(stream, engine.now + linger);
    lingerCheckAt = Math.min(lingerCheckAt, engine.now + linger);
    if (lingering.size() > engine.config.maxStreams() + engine.config.maxPendingOpens()) {
      expire(lingering.keySet().iterator().next());
    }
  }

  /** Ends whichever of the stream's two lives is over. */
  void settle(EngineStream stream) {
    if (stream.is(COUNTED)) {
      boolean finished = stream.is(END_READ) && stream.is(OUTPUT_SHUT);
      if (!finished && (stream.is(HELD) || engine.acceptor.isWaiting(stream))) {
        return;
      }
      stream.clear(COUNTED);
      count--;
    }
    if (isOverOnWire(stream)) {
      forget(stream);
    }
  }

  private boolean isOverOnWire(EngineStream stream) {
    return stream.is(RESET)
        || (stream.is(FIN_SENT) && stream.is(FIN_RECEIVED))
        || !engine.shutdown.isLive();
  }

  /** The peer has answered the stream's open, or has been waited for long enough. */
  void answered(EngineStream stream) {
    if (stream.is(EngineStream.HOLDS_SLOT)) {
      engine.opener.releaseSlot(stream);
      linger(stream);
    }
  }

  private void forget(EngineStream stream) {
    table.remove(stream);
    engine.memory.chargeStreams(table.size());
    engine.opener.releaseSlot(stream);
    engine.credits.finished(stream);
    if (stream.is(LINGERING)) {
      stream.clear(LINGERING);
      lingering.remove(stream);
    }
  }

  /** Sends no reset: that would make some peers drop a reply that their program has yet to read. */
  private void expire(EngineStream stream) {
    if (stream.received >= stream.receiveLimit || engine.inbound.isReceiving(stream)) {
      // The peer may be out of credit, and so unable to send the data that would draw one.
      rejectData(stream.id);
    }
    releaseWriter(stream.id, stream.received);
    stream.set(RESET);
    forget(stream);
  }

  long deadline() {
    return lingerCheckAt;
  }

  void tick(long now) {
    if (now < lingerCheckAt) {
      return;
    }
    lingerCheckAt = Time.NEVER;
    while (!lingering.isEmpty()) {
      Map.Entry<EngineStream, Long> oldest = lingering.entrySet().iterator().next();
      if (oldest.getValue() > now) {
        lingerCheckAt = oldest.getValue();
        return;
      }
      expire(oldest.getKey());
    }
  }
}
