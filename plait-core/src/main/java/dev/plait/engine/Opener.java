package dev.plait.engine;

import static dev.plait.engine.EngineStream.HOLDS_SLOT;
import static dev.plait.engine.EngineStream.WAITING;

import dev.plait.error.PlaitException;
import dev.plait.error.StreamIdsExhaustedException;
import dev.plait.error.StreamRefusedException;
import dev.plait.wire.Dialect;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Opens this end's streams: hands out ids, and makes opens wait while too many are unanswered. */
final class Opener {
  /** Go peers stop here too. */
  private static final long LAST_ID = 0xFFFF_FFFDL;

  /** Opens that are never acknowledged must not pile up behind a blocked link either. */
  private static final int MAX_UNSENT_CONTROL = 4096;

  /** Some peers acknowledge only when they first write, which may be never. */
  private static final long ACK_CHECK_PERIOD = 30 * Time.SECOND;

  /** Closing an unused stream frees its slot, up to a total that a default backlog has room for. */
  private static final int SLOTS_WITH_ABANDONED = 3;

  private final Engine engine;
  private final Set<EngineStream> waiting = new LinkedHashSet<>();
  private long nextId;
  private int slotsHeld;
  private int abandoned;
  private long checkAcksAt = Time.NEVER;
  private boolean ackedLately;
  private long answeredAt = Time.NEVER;
  private @Nullable String refusal;

  Opener(Engine engine, boolean client) {
    this.engine = engine;
    long first = engine.dialect.firstStreamId(client);
    nextId = Math.max(first, engine.config.firstStreamId());
    nextId += (nextId - first) & 1;
  }

  boolean ownsId(int id) {
    return ((id ^ nextId) & 1) == 0;
  }

  long idsLeft() {
    return nextId > LAST_ID ? 0 : (LAST_ID - nextId) / 2 + 1;
  }

  boolean isRefusing() {
    return refusal != null;
  }

  EngineStream open() throws PlaitException {
    checkCanOpen();
    EngineStream stream = new EngineStream(engine);
    stream.set(EngineStream.HELD);
    if (waiting.isEmpty() && hasSlot()) {
      start(stream);
    } else {
      stream.set(WAITING);
      waiting.add(stream);
    }
    return stream;
  }

  private void checkCanOpen() throws PlaitException {
    engine.shutdown.checkOpen();
    if (refusal != null) {
      throw new StreamRefusedException("cannot open a stream: " + refusal);
    }
    if (nextId > LAST_ID) {
      throw new StreamIdsExhaustedException(
          "this session has used its last stream id; open a new session");
    }
    if (engine.streams.isFull()) {
      throw new StreamRefusedException(
          "cannot open a stream: the session is at its limit of "
              + engine.config.maxStreams()
              + " (maxStreams)");
    }
  }

  private boolean hasSlot() {
    int slots = engine.config.maxPendingOpens();
    return slotsHeld - abandoned < slots
        && slotsHeld < SLOTS_WITH_ABANDONED * slots
        && engine.control.size() < MAX_UNSENT_CONTROL;
  }

  private void start(EngineStream stream) {
    engine.streams.add(stream, (int) nextId);
    nextId += 2;
    if (engine.dialect.acknowledges()) {
      stream.set(HOLDS_SLOT);
      slotsHeld++;
    }
    engine.control.add(ControlQueue.Type.OPEN, stream.id, 0);
    engine.credits.announce(stream);
    engine.counters.streamsOpened++;
    StreamEvents.opened(stream, false);
  }

  /**
   * Without acknowledgements a stream holds a slot while its first bytes wait. Opens go out ahead
   * of data, and would otherwise fill the backlog of a peer that reads each stream before it
   * accepts the next.
   */
  void written(EngineStream stream) {
    if (stream.sent == 0) {
      takeSlotUnasked(stream);
    }
  }

  private void takeSlotUnasked(EngineStream stream) {
    if (!stream.is(HOLDS_SLOT | WAITING) && !engine.dialect.acknowledges() && ownsId(stream.id)) {
      stream.set(HOLDS_SLOT);
      slotsHeld++;
    }
  }

  void hadTurn(EngineStream stream, boolean rests) {
    if (engine.dialect.acknowledges()) {
      return;
    }
    boolean spent = stream.sent >= Dialect.IMPLICIT_WINDOW;
    boolean hasMore =
        stream.is(EngineStream.WANTS_WRITABLE) && !stream.is(EngineStream.OUTPUT_SHUT);
    if (spent
        && stream.reported == 0
        && engine.dialect.flowControl() == Dialect.FlowControl.WINDOW) {
      // The peer has to hold a whole window until it reads, and then it reports.
      takeSlotUnasked(stream);
    } else if (spent || (rests && !hasMore)) {
      releaseSlot(stream);
    }
  }

  void answered(EngineStream stream) {
    answeredAt = engine.now;
    releaseSlot(stream);
  }

  /** Whether a stream that was written and closed is still unacknowledged. */
  boolean hasUnanswered() {
    return slotsHeld > abandoned
        && engine.dialect.acknowledges()
        && engine.streams.snapshot().stream()
            .anyMatch(
                stream ->
                    stream.is(HOLDS_SLOT) && stream.is(EngineStream.FIN_SENT) && stream.sent > 0);
  }

  /** When the peer last answered an open, if it still has streams with bytes to accept. */
  long busyAcceptingAt() {
    return slotsHeld > abandoned ? answeredAt : Time.NEVER;
  }

  void releaseSlot(EngineStream stream) {
    if (stream.is(HOLDS_SLOT)) {
      slotsHeld--;
      abandoned -= stream.is(EngineStream.ABANDONED) ? 1 : 0;
      stream.clear(HOLDS_SLOT | EngineStream.ABANDONED);
      ackedLately = true;
    }
  }

  void abandon(EngineStream stream) {
    if (stream.is(HOLDS_SLOT)) {
      stream.set(EngineStream.ABANDONED);
      abandoned++;
    }
  }

  void cancel(EngineStream stream) {
    stream.clear(WAITING);
    waiting.remove(stream);
  }

  boolean canResume() {
    return !waiting.isEmpty() && hasSlot();
  }

  /** Starts the waiting opens that now have a slot, oldest first. */
  void resume() {
    // On smux a stream takes its slot only when it is written to, so the program needs a turn.
    int free = engine.config.maxPendingOpens() - (slotsHeld - abandoned);
    for (int left = free; left > 0 && canResume(); left--) {
      EngineStream stream = waiting.iterator().next();
      try {
        checkCanOpen();
      } catch (PlaitException e) {
        turnDown(stream, e);
        continue;
      }
      cancel(stream);
      start(stream);
      engine.events.raise(stream, Events.OPENED | Events.WRITABLE);
      if (stream.source != null || stream.owesFin()) {
        engine.outbound.schedule(stream);
      }
    }
  }

  /** Turns down all further opens, and those that wait. */
  void refuse(String reason) {
    if (refusal == null) {
      refusal = reason;
    }
    failWaiting(new StreamRefusedException("cannot open a stream: " + reason));
  }

  void failWaiting(PlaitException cause) {
    List.copyOf(waiting).forEach(stream -> turnDown(stream, cause));
  }

  private void turnDown(EngineStream stream, PlaitException cause) {
    cancel(stream);
    stream.set(EngineStream.RESET | EngineStream.OUTPUT_LOST);
    stream.source = null;
    engine.streams.fail(stream, cause);
    engine.flushes.failStream(stream, cause);
    engine.deliveries.recheck();
  }

  long deadline() {
    return slotsHeld > 0 && checkAcksAt == Time.NEVER ? 0 : checkAcksAt;
  }

  /** Frees every slot once a whole period has passed with no answer to any open. */
  void tick(long now) {
    if (now < deadline()) {
      return;
    }
    boolean starting = checkAcksAt == Time.NEVER;
    if (!starting && !ackedLately && slotsHeld > 0) {
      engine.streams.snapshot().forEach(engine.streams::answered);
    }
    ackedLately = starting;
    checkAcksAt = slotsHeld > 0 ? now + ACK_CHECK_PERIOD : Time.NEVER;
  }
}
