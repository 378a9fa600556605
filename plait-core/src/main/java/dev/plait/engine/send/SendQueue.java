package dev.plait.engine.send;

import dev.plait.dialect.OpeningRules;
import dev.plait.dialect.OpeningRules.Slot;
import dev.plait.engine.link.Link;
import dev.plait.engine.memory.Memory;
import dev.plait.engine.report.Events;
import dev.plait.engine.report.Observer;
import dev.plait.engine.session.SessionState;
import dev.plait.engine.session.Time;
import dev.plait.engine.stream.LiveStreams;
import dev.plait.engine.stream.Outbox;
import dev.plait.engine.stream.StreamLife.State;
import dev.plait.engine.stream.StreamSet;
import dev.plait.engine.stream.StreamState;
import dev.plait.engine.stream.WaitTimes.Cause;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/** Takes the program's bytes, schedules their streams, and wakes writers once there is room. */
public final class SendQueue {
  /** Per stream and unit of weight: enough to keep its turns full while its writer wakes up. */
  private static final long QUEUE_LIMIT = 128 * 1024;

  public final Scheduler scheduler;
  public final OpenSlots slots;

  /** Bytes in all streams' outboxes. */
  public long queued;

  private final SessionState session;
  private final Memory memory;
  private final Link link;
  private final OpeningRules opening;
  private final Events events;
  private final Observer observer;
  private final ArrayDeque<StreamState> awaitingMemory = new ArrayDeque<>(1);
  private final StreamSet awaitsMemory;

  /** Streams whose source has bytes but no credit. */
  private final StreamSet starved;

  private @Nullable StreamState lastReported;

  public SendQueue(
      SessionState session,
      LiveStreams streams,
      Memory memory,
      Link link,
      OpeningRules opening,
      Events events,
      Observer observer) {
    this.session = session;
    this.memory = memory;
    this.link = link;
    this.opening = opening;
    this.events = events;
    this.observer = observer;
    slots = new OpenSlots(session, streams);
    scheduler = new Scheduler(streams.newSet());
    awaitsMemory = streams.newSet();
    starved = streams.newSet();
  }

  public int write(StreamState stream, ByteBuffer bytes) {
    Outbox outbox = stream.outbox;
    int wanted = bytes.remaining();
    long space = stream.hasSource() ? 0 : QUEUE_LIMIT * outbox.weight - outbox.size();
    int allowed = (int) Math.min(wanted, Math.min(stream.credit(), space));
    int index = bytes.position();
    int taken = 0;
    while (taken < allowed && memory.mayQueueOutput(queued)) {
      int count = outbox.append(memory, bytes, index + taken, allowed - taken);
      taken += count;
      queued += count;
    }
    bytes.position(index + taken);
    boolean beginsToWait = taken < wanted && !outbox.wantsWritable;
    outbox.wantsWritable |= beginsToWait;
    if (taken < allowed && awaitsMemory.add(stream)) {
      awaitingMemory.add(stream);
      slots.apply(opening.whenQueued(stream), stream);
    }
    // A write has no fresh reading of the time, so its wait for credit begins with a turn.
    if (taken > 0 || (beginsToWait && stream.credit() == 0)) {
      schedule(stream);
    }
    return taken;
  }

  /** Gives the stream a turn, in which it sends what it has, or else its FIN if that is due. */
  public void schedule(StreamState stream) {
    if (stream.is(State.WAITING) || stream.isReset() || !session.flowing) {
      return;
    }
    starved.remove(stream);
    scheduler.add(stream);
    slots.apply(opening.whenQueued(stream), stream);
    if (link.writes.isPending() || !link.flight.allowsBulk()) {
      observer.outputWaitsFor(stream, Cause.LINK);
    }
  }

  /** Moves up to {@code length} bytes of the stream's outbox to {@code out}. */
  public int take(StreamState stream, ByteBuffer out, int length) {
    int count = stream.outbox.moveTo(memory, out, length);
    queued -= count;
    return count;
  }

  /** The stream has had a turn, and stays in the schedule. */
  public void continues(StreamState stream) {
    slots.apply(opening.afterTurn(stream, false), stream);
    observer.outputWaitsFor(stream, Cause.LINK);
    wakeWriter(stream);
  }

  /** The stream has left the schedule. Returns false if it did so for lack of credit. */
  public boolean leftSchedule(StreamState stream) {
    slots.apply(opening.afterTurn(stream, true), stream);
    if (stream.sourceBytes() > 0) {
      starved.add(stream);
    } else if (stream.hasSource()) {
      stream.dropSource();
      raiseWritable(stream);
    }
    boolean needsCredit =
        stream.hasSource()
            || (stream.outbox.wantsWritable && !stream.isOutputShut() && stream.credit() == 0);
    observer.outputWaitsFor(stream, needsCredit ? Cause.CREDIT : null);
    wakeWriter(stream);
    return !needsCredit;
  }

  /** The peer allows the stream to send up to {@code limit}. */
  public void setLimit(StreamState stream, long limit) {
    stream.outbox.limit = limit;
    if (stream.credit() > 0 && stream.hasSource()) {
      schedule(stream);
    } else if (stream.credit() > 0) {
      observer.waits(stream, Cause.CREDIT, false);
      wakeWriter(stream);
    }
  }

  /** The peer has reported reading {@code consumed} bytes of the stream. */
  public void reported(StreamState stream, long consumed) {
    stream.outbox.reported = Math.max(stream.outbox.reported, consumed);
    lastReported = stream;
  }

  public void wasReset(StreamState stream) {
    slots.apply(Slot.FREE, stream);
    discard(stream);
    link.receipts.streamReset(stream.id, session.now);
  }

  /** Drops what the stream has not yet sent. Its place in the schedule lapses when it comes up. */
  public void discard(StreamState stream) {
    if (stream.unsent() > 0 || stream.is(State.FINISHING)) {
      stream.outbox.markLost();
    }
    queued -= stream.outbox.size();
    stream.outbox.clear(memory);
    stream.dropSource();
    starved.remove(stream);
    observer.outputWaitsFor(stream, null);
    wakeMemoryWaiters();
  }

  /** Whether every byte that streams have offered has been framed. */
  public boolean isEmpty() {
    return scheduler.isEmpty() && starved.size() == 0;
  }

  private void wakeWriter(StreamState stream) {
    if (stream.outbox.wantsWritable
        && !awaitsMemory.contains(stream)
        && !stream.hasSource()
        && stream.credit() > 0
        && stream.outbox.size() <= QUEUE_LIMIT * stream.outbox.weight / 2) {
      raiseWritable(stream);
    }
  }

  private void raiseWritable(StreamState stream) {
    stream.outbox.wantsWritable = false;
    events.raise(stream, Events.WRITABLE);
  }

  /** Wakes about as many writers as there is memory for, oldest first. */
  public void wakeMemoryWaiters() {
    long promised = queued;
    while (!awaitingMemory.isEmpty() && memory.mayQueueOutput(promised)) {
      StreamState stream = awaitingMemory.remove();
      awaitsMemory.remove(stream);
      wakeWriter(stream);
      // With nothing queued no later output would wake the rest, so all of them go now.
      promised += queued == 0 ? 0 : Memory.MAX_CHUNK;
    }
  }

  /** When the limit in flight, if it holds streams back, should give way. */
  public long deadline() {
    return isHeldByFlight() ? link.flight.deadline(holdsUpBystander()) : Time.NEVER;
  }

  public void tick(long now) {
    if (isHeldByFlight()) {
      link.flight.tick(holdsUpBystander(), now);
    }
  }

  private boolean isHeldByFlight() {
    return !scheduler.isEmpty() && !link.flight.allowsBulk();
  }

  /** Whether a stream waits that has little or no part in what is in flight. */
  private boolean holdsUpBystander() {
    StreamState first = scheduler.firstAhead(link.flight.allowsSmall());
    StreamState read = lastReported;
    return (first != null && link.receipts.sent - first.outbox.sentUpTo >= link.flight.limit() / 2)
        || (read != null && scheduler.contains(read) && read.outbox.reported == read.outbox.sent);
  }

  /** Drops all that is scheduled or queued for the link, since the session is over. */
  public void clear() {
    link.flight.disable();
    link.control.clear();
    scheduler.clear();
    awaitingMemory.clear();
  }
}
