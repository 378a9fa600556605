package dev.plait.engine;

import static dev.plait.engine.EngineStream.AWAITS_MEMORY;
import static dev.plait.engine.EngineStream.FIN_SENT;
import static dev.plait.engine.EngineStream.OUTPUT_SHUT;
import static dev.plait.engine.EngineStream.RESET;
import static dev.plait.engine.EngineStream.WAITING;
import static dev.plait.engine.EngineStream.WANTS_WRITABLE;

import dev.plait.wire.Dialect;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Takes the program's bytes, and gathers every stream's frames into one output buffer. */
final class Outbound {
  /** Per stream and unit of weight: enough to keep its turns full while its writer wakes up. */
  private static final int QUEUE_LIMIT = 128 * 1024;

  /** A buffer's last few bytes are not worth a frame of their own. */
  private static final int MIN_SPLIT = 2048;

  private final Engine engine;
  private final Scheduler scheduler;
  private final int maxFrame;
  private final ArrayDeque<EngineStream> awaitingMemory = new ArrayDeque<>();

  /** Bytes in all streams' outboxes. */
  private long queued;

  /** Streams whose source waits for credit. */
  private int starvedSources;

  /**
   * What is left of the current output buffer. Sources may bypass it, so its position cannot tell.
   */
  private int room;

  private int capacity;

  private @Nullable EngineStream lastReported;

  Outbound(Engine engine) {
    this.engine = engine;
    maxFrame = Math.min(engine.config.maxFrameSize(), engine.dialect.maxPayload());
    scheduler = new Scheduler(frameSize());
  }

  private int frameSize() {
    return Math.min(maxFrame, engine.flight.frameSize());
  }

  int write(EngineStream stream, ByteBuffer bytes) {
    int wanted = bytes.remaining();
    long space = stream.source != null ? 0 : queueLimit(stream) - stream.outbox.size();
    int allowed = (int) Math.min(wanted, Math.min(stream.credit(), space));
    int index = bytes.position();
    int taken = 0;
    while (taken < allowed && engine.memory.mayQueueOutput(queued)) {
      int count = stream.outbox.append(engine.memory, bytes, index + taken, allowed - taken);
      taken += count;
      queued += count;
    }
    bytes.position(index + taken);
    if (taken < wanted) {
      stream.set(WANTS_WRITABLE);
      if (taken < allowed && !stream.is(AWAITS_MEMORY)) {
        stream.set(AWAITS_MEMORY);
        awaitingMemory.add(stream);
        engine.opener.written(stream);
      }
    }
    if (taken > 0
        || (wanted > 0 && stream.credit() == 0 && !engine.waitClock.waitsForCredit(stream))) {
      schedule(stream);
    }
    return taken;
  }

  private static long queueLimit(EngineStream stream) {
    return (long) QUEUE_LIMIT * stream.weight;
  }

  void schedule(EngineStream stream) {
    if (stream.is(WAITING | RESET) || !engine.shutdown.isLive()) {
      return;
    }
    setStarved(stream, false);
    scheduler.add(stream);
    engine.opener.written(stream);
    if (engine.writes.isPending() || !engine.flight.allowsBulk()) {
      engine.waitClock.waitForLink(stream);
    }
  }

  void setLimit(EngineStream stream, long limit) {
    stream.sendLimit = limit;
    if (stream.credit() == 0) {
      return;
    }
    if (stream.source != null) {
      schedule(stream);
    } else {
      if (engine.waitClock.waitsForCredit(stream)) {
        engine.waitClock.stopSending(stream);
      }
      raiseWritable(stream);
    }
  }

  /** Drops what the stream has not yet sent. Its place in the schedule lapses when it comes up. */
  void discard(EngineStream stream) {
    if (stream.unsent() > 0 || stream.owesFin()) {
      stream.set(EngineStream.OUTPUT_LOST);
    }
    queued -= stream.outbox.size();
    stream.outbox.clear(engine.memory);
    stream.source = null;
    setStarved(stream, false);
    engine.waitClock.stopSending(stream);
    wakeMemoryWaiters();
  }

  private void setStarved(EngineStream stream, boolean starved) {
    if (stream.is(EngineStream.STARVED) != starved) {
      starvedSources += starved ? 1 : -1;
      if (starved) {
        stream.set(EngineStream.STARVED);
      } else {
        stream.clear(EngineStream.STARVED);
      }
    }
  }

  long queued() {
    return queued;
  }

  /** Whether every byte that streams have offered has been framed. */
  boolean isDrained() {
    return scheduler.isEmpty() && starvedSources == 0;
  }

  List<EngineStream> scheduled() {
    return scheduler.snapshot();
  }

  boolean hasOutput() {
    return hasControl()
        || (scheduler.hasSmall() && engine.flight.allowsSmall())
        || (scheduler.hasBulk() && engine.flight.allowsBulk());
  }

  boolean hasControl() {
    return engine.control.size() > 0
        || engine.credits.hasOutput()
        || engine.readReports.hasOutput()
        || engine.pings.hasOutput();
  }

  boolean isHeldByFlightLimit() {
    return !scheduler.isEmpty() && !engine.flight.allowsBulk();
  }

  void reported(EngineStream stream) {
    lastReported = stream;
  }

  /** Whether the limit in flight holds up a stream that has little or no part in filling it. */
  boolean holdsUpBystander() {
    EngineStream first = scheduler.firstAhead(engine.flight.allowsSmall());
    EngineStream read = lastReported;
    return (first != null && engine.receipts.sent() - first.sentUpTo >= engine.flight.limit() / 2)
        || (read != null && read.is(EngineStream.SCHEDULED) && read.reported == read.sent);
  }

  /** Fills {@code out} and returns the count, bytes that sources sent by other means included. */
  int transmit(ByteBuffer out) {
    capacity = out.remaining();
    room = capacity;
    scheduler.setQuantum(frameSize());
    while (room > Dialect.MAX_HEADER) {
      int start = out.position();
      if (engine.control.size() > 0) {
        engine.control.putNext(engine.dialect, out);
      } else if (engine.pings.hasOutput()) {
        engine.pings.putNext(out);
      } else if (engine.credits.hasOutput()) {
        engine.credits.putNext(out);
      } else if (engine.readReports.hasOutput()) {
        engine.readReports.putNext(out);
      } else if (takeTurn(out)) {
        continue;
      } else {
        break;
      }
      countFrame(out, start);
    }
    wakeMemoryWaiters();
    return capacity - room;
  }

  private void countFrame(ByteBuffer out, int start) {
    if (out.position() > start) {
      room -= out.position() - start;
      engine.counters.framesSent++;
      engine.trace.sent(out, start);
    }
  }

  /** Serves the stream whose turn it is. Returns false if nothing more can go into this buffer. */
  private boolean takeTurn(ByteBuffer out) {
    EngineStream stream = scheduler.next(engine.flight.allowsSmall(), engine.flight.allowsBulk());
    if (stream == null) {
      return false;
    }
    long sendable = stream.sendable();
    if (sendable == 0) {
      scheduler.remove();
      rest(stream, out);
      return true;
    }
    int length = Math.min(maxFrame, scheduler.allowance(stream, sendable));
    int space = room - Dialect.MAX_HEADER;
    if (length > space && space < MIN_SPLIT && room < capacity) {
      return false;
    }
    length = Math.min(length, space);
    if (scheduler.isSmallTurn() && stream.sent > 0 && stream.received > 0) {
      engine.flight.conversationSeen(engine.now);
    }
    if (!putData(stream, out, length)) {
      // Its place in the schedule lapses at the next turn.
      return true;
    }
    if (length == maxFrame) {
      length += putTail(stream, out, sendable - length);
    }

    // A stream with FIN to send keeps its place, in case this buffer has no room for that.
    boolean rests = length == sendable && (room > Dialect.MAX_HEADER || !stream.owesFin());
    scheduler.sent(stream, length, !rests);
    if (rests) {
      rest(stream, out);
    } else {
      engine.opener.hadTurn(stream, false);
      engine.waitClock.waitForLink(stream);
      raiseWritable(stream);
    }
    return true;
  }

  /**
   * Sends what a full frame has left of a write, if that is short, and returns its length. smux's
   * largest frame is one byte less than 64 KiB, and that byte should not wait a round.
   */
  private int putTail(EngineStream stream, ByteBuffer out, long left) {
    if (left == 0 || left > Math.min(maxFrame / 32, room - Dialect.MAX_HEADER)) {
      return 0;
    }
    return putData(stream, out, (int) left) ? (int) left : 0;
  }

  /** Returns false, with nothing added and the stream reset, if its source threw. */
  private boolean putData(EngineStream stream, ByteBuffer out, int length) {
    int start = out.position();
    engine.dialect.putDataHeader(out, stream.id, length);
    int header = out.position() - start;
    int copied = stream.outbox.moveTo(engine.memory, out, length);
    queued -= copied;
    if (copied < length && stream.source != null) {
      try {
        stream.source.moveTo(out, length - copied);
      } catch (RuntimeException e) {
        out.position(start);
        engine.streams.resetForSource(stream, e);
        return false;
      }
    }
    engine.counters.framesSent++;
    engine.trace.sent(out, start);
    room -= header + length;
    engine.writes.payloadEndsAt(capacity - room);
    stream.sent += length;
    stream.sentUpTo = engine.receipts.payloadSent(stream.id, length, engine.now);
    stream.clear(EngineStream.ENDED_IN_REPLY);
    engine.counters.payloadSent += length;
    stream.framesSent++;
    engine.flight.sent(stream.id, stream.sent, length, engine.now);
    return true;
  }

  /** Handles a stream that leaves the schedule: it is out of bytes or out of credit. */
  private void rest(EngineStream stream, ByteBuffer out) {
    if (stream.is(RESET)) {
      return;
    }
    engine.opener.hadTurn(stream, true);
    if (stream.source != null) {
      if (stream.source.available() > 0) {
        setStarved(stream, true);
        engine.waitClock.waitForCredit(stream);
        return;
      }
      stream.source = null;
      stream.clear(WANTS_WRITABLE);
      engine.events.raise(stream, Events.WRITABLE);
    }
    if (stream.is(WANTS_WRITABLE) && !stream.is(OUTPUT_SHUT) && stream.credit() == 0) {
      engine.waitClock.waitForCredit(stream);
      return;
    }
    engine.waitClock.stopSending(stream);
    raiseWritable(stream);
    if (stream.owesFin()) {
      int start = out.position();
      engine.dialect.putFin(out, stream.id);
      countFrame(out, start);
      engine.writes.dataEndsAt(capacity - room);
      stream.set(FIN_SENT);
      engine.receipts.finSent();
      if (engine.dialect.canPing()) {
        // A report of what was read says nothing of the FIN, but a ping's answer does.
        stream.sentUpTo = engine.receipts.sent();
        askAfterOneWay(stream);
      }
      stream.framesSent++;
      engine.streams.settle(stream);
    }
    engine.streams.linger(stream);
  }

  /**
   * A peer may read a stream that it never answers, and hang up at once. Only a ping that travels
   * with the FIN is then in time to show that the stream arrived.
   */
  private void askAfterOneWay(EngineStream stream) {
    if (stream.sent > 0 && !stream.is(EngineStream.HELD | EngineStream.ESTABLISHED)) {
      engine.pings.requestIfFewAreOut();
    }
  }

  private void raiseWritable(EngineStream stream) {
    if (stream.is(WANTS_WRITABLE)
        && !stream.is(AWAITS_MEMORY)
        && stream.source == null
        && stream.credit() > 0
        && stream.outbox.size() <= queueLimit(stream) / 2) {
      stream.clear(WANTS_WRITABLE);
      engine.events.raise(stream, Events.WRITABLE);
    }
  }

  /** Wakes about as many writers as there is memory for, oldest first. */
  private void wakeMemoryWaiters() {
    long promised = queued;
    while (!awaitingMemory.isEmpty() && engine.memory.mayQueueOutput(promised)) {
      EngineStream stream = awaitingMemory.remove();
      stream.clear(AWAITS_MEMORY);
      raiseWritable(stream);
      // With nothing queued no later output would wake the rest, so all of them go now.
      promised += queued == 0 ? 0 : Memory.MAX_CHUNK;
    }
  }

  void clear() {
    scheduler.clear();
    awaitingMemory.clear();
  }
}
