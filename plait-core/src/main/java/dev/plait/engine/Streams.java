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
  private static final int RECENTLY_ENDED = 16;

  private final Engine engine;
  private final StreamTable table;
  private final long linger;

  /** Closed streams that await the peer's FIN, with their deadlines, oldest first. */
  private final Map<EngineStream, Long> lingering = new LinkedHashMap<>();

  /** Frames in flight behind a reset need no second one. Forgetting an id only costs a frame. */
  private final int[] recentResets = new int[RECENT_RESETS];

  /** Without pings, what the peer says of a stream just after its end still counts. */
  private final @Nullable EngineStream[] recentlyEnded = new EngineStream[RECENTLY_ENDED];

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

  boolean hasLingering() {
    return !lingering.isEmpty();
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

  /** Like {@link #get}, but also finds a stream that has ended and awaits word of its bytes. */
  @Nullable EngineStream recall(int id) {
    EngineStream stream = table.get(id);
    if (stream == null) {
      stream = recentlyEnded[(id >>> 1) % RECENTLY_ENDED];
    }
    return stream != null && stream.id == id ? stream : engine.deliveries.find(id);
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
    boolean unfinished = stream.is(EngineStream.UPLOAD) && !stream.is(OUTPUT_SHUT);
    if (stream.is(WAITING) || unfinished || stream.unsent() > stream.outbox.size()) {
      stream.reset(0);
    }
    stream.clear(HELD);
    stream.source = null;
    stream.shutdownInput();
    if (!stream.is(OUTPUT_SHUT)) {
      stream.set(OUTPUT_SHUT);
      engine.readReports.beforeFin(stream);
    }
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
    engine.acceptor.withdraw(stream);
    resetInPlace(stream, cause);
  }

  /**
   * Resets a stream to free its memory. Where the peer cannot be told, one that waits to be
   * accepted keeps its place, so that at least this end's program sees it fail.
   */
  void evict(EngineStream stream, StreamResetException cause) {
    if (engine.dialect.canReset()) {
      engine.acceptor.withdraw(stream);
    }
    resetInPlace(stream, cause);
  }

  void resetForSource(EngineStream stream, RuntimeException fault) {
    StreamResetException cause =
        new StreamResetException(
            stream + " was reset by this end: a written buffer could not be read", 0);
    cause.initCause(fault);
    // The part that was sent must not pass for the whole.
    stream.beginUpload();
    reset(stream, cause);
  }

  private void resetInPlace(EngineStream stream, StreamResetException cause) {
    // Its acknowledgement goes first, since a reset without one says that nobody saw the stream.
    engine.acknowledgements.touch(stream);
    if (stream.is(WAITING)) {
      engine.opener.cancel(stream);
      // No output will follow that could settle a flush.
      stream.set(EngineStream.OUTPUT_LOST);
    } else if (!isOverOnWire(stream)) {
      tellReset(stream, cause.code());
    }
    stream.clear(FIN_RECEIVED | EngineStream.READ_UNREPORTED);
    abort(stream, cause);
  }

  private void tellReset(EngineStream stream, long code) {
    if (!engine.dialect.canReset() && stream.is(EngineStream.CUT_SHORT)) {
      // Where a reset looks like FIN, a closing session's own end tells the peer more.
      return;
    }

    engine.counters.resetsSent++;
    StreamEvents.reset(stream, code, false);
    if (engine.dialect.canReset() || !stream.is(EngineStream.UPLOAD)) {
      sendReset(stream.id, (int) code);
    }
    releaseWriter(stream.id, stream.consumed());
  }

  void resetByPeer(EngineStream stream, long code) {
    engine.counters.resetsReceived++;
    StreamEvents.reset(stream, code, true);
    if (stream.failure != null) {
      // Its session is closing, and that first failure would hide this one from a wait for
      // delivery.
      stream.set(EngineStream.OUTPUT_LOST);
    }
    engine.acceptor.withdraw(stream);
    if (stream.is(EngineStream.ESTABLISHED) || code != 0) {
      abort(
          stream,
          new StreamResetException(stream + " was reset by the peer with code " + code, code));
    } else {
      engine.refusals.refused(stream);
      abort(
          stream,
          new StreamRefusedException(
              stream + " was refused by the peer, which may be draining or at a limit"));
    }
  }

  /**
   * The peer has no reset to send, and has said that it reads no more. Bytes that it sent whole
   * stay readable, and the stream fails only when there is something to write.
   */
  void givenUpByPeer(EngineStream stream) {
    stream.set(EngineStream.UNHEARD | EngineStream.ESTABLISHED);
    if (stream.reported == 0) {
      engine.refusals.refused(stream);
    }
    boolean writing = stream.unsent() > 0 || stream.is(EngineStream.WANTS_WRITABLE);
    if ((writing || (!stream.is(FIN_RECEIVED) && stream.failure == null))
        && !isOverOnWire(stream)) {
      resetByPeer(stream, 0);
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

  /** Where there is no reset, a writer gets {@link Dialect#LAST_WINDOW}, so as not to hang. */
  private void releaseWriter(int id, long consumed) {
    if (!engine.dialect.canReset() && engine.dialect.flowControl() != Dialect.FlowControl.NONE) {
      engine.control.add(ControlQueue.Type.ALL_CREDIT, id, (int) consumed);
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
    engine.acknowledgements.touch(stream);
    // A reply that arrived whole, FIN and all, outlives the peer's reset.
    if (!stream.is(FIN_RECEIVED) || !stream.is(HELD)) {
      stream.inbox.clear(engine.memory);
    }
    stream.sink = null;
    engine.opener.releaseSlot(stream);
    engine.outbound.discard(stream);
    engine.receipts.streamReset(stream.id, engine.now);
    engine.credits.finished(stream);
    fail(stream, cause);
    engine.flushes.failStream(stream, cause);
    engine.deliveries.recheck();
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
      engine.opener.answered(stream);
      linger(stream);
    }
  }

  private void forget(EngineStream stream) {
    table.remove(stream);
    boolean lastWordIsDue =
        engine.dialect.flowControl() == Dialect.FlowControl.WINDOW
            ? stream.reported < stream.sent
            : stream.sent > 0 && !stream.is(FIN_RECEIVED);
    if (lastWordIsDue && !engine.dialect.canPing() && !stream.is(EngineStream.OUTPUT_LOST)) {
      recentlyEnded[(stream.id >>> 1) % RECENTLY_ENDED] = stream;
    }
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
    if (stream.is(FIN_SENT)) {
      releaseWriter(stream.id, stream.received);
    }
    if (engine.dialect.acknowledges() && !stream.is(EngineStream.ESTABLISHED) && stream.sent > 0) {
      engine.refusals.forgottenUnanswered(stream);
    }
    stream.set(RESET);
    forget(stream);
  }

  /** A session that is ending keeps its closed streams, to hear how the peer ends them. */
  long deadline() {
    if (engine.shutdown.cause() != null) {
      return Time.NEVER;
    }
    return engine.shutdown.isDraining()
        ? Math.max(lingerCheckAt, engine.tail.peerEndsStreamsUntil())
        : lingerCheckAt;
  }

  void tick(long now) {
    if (now < deadline()) {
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
