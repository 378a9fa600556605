package dev.plait.engine.send;

import dev.plait.engine.link.Flight;
import dev.plait.engine.stream.StreamSet;
import dev.plait.engine.stream.StreamState;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Decides whose turn it is: deficit round robin, with streams that had nothing queued going first.
 *
 * <p>Each round gives a stream one quantum of bytes times its weight. A stream that runs dry and
 * comes back in the same round keeps only what it had left, so going first earns it no more. Those
 * that go first wait in two lanes, since a small message may pass the limit on bytes in flight. The
 * others wait in the busy lane.
 */
public final class Scheduler {
  /** An endless supply of new streams must not starve the old ones. */
  private static final int MAX_QUANTA_AHEAD = 4;

  private final ArrayDeque<StreamState> small = new ArrayDeque<>(1);
  private final ArrayDeque<StreamState> fresh = new ArrayDeque<>(1);
  private final ArrayDeque<StreamState> busy = new ArrayDeque<>(1);
  private final StreamSet scheduled;
  private ArrayDeque<StreamState> lane = small;
  private int quantum;
  private int round;
  private int turnsLeftInRound;
  private long sentAhead;

  Scheduler(StreamSet scheduled) {
    this.scheduled = scheduled;
  }

  public void setQuantum(int quantum) {
    this.quantum = quantum;
  }

  boolean isEmpty() {
    return scheduled.size() == 0;
  }

  public boolean contains(StreamState stream) {
    return scheduled.contains(stream);
  }

  /** Whether a stream waits that the limit in flight lets through. */
  public boolean hasTurn(Flight flight) {
    return !isEmpty() && (small.isEmpty() ? flight.allowsBulk() : flight.allowsSmall());
  }

  void add(StreamState stream) {
    if (!scheduled.add(stream)) {
      return;
    }
    if (busy.isEmpty() || stream.outbox.round != round) {
      refill(stream);
    }
    if (stream.outbox.deficit <= 0) {
      refill(stream);
      busy.add(stream);
    } else {
      (stream.unsent() <= Flight.SMALL_MESSAGE ? small : fresh).add(stream);
    }
  }

  /** Returns the stream whose turn it is. It stays first until {@link #sent} or {@link #remove}. */
  public @Nullable StreamState next(Flight flight) {
    if (isEmpty()) {
      return null;
    }
    while (!small.isEmpty() && small.element().unsent() > Flight.SMALL_MESSAGE) {
      fresh.add(small.remove());
    }
    if (sentAhead >= (long) MAX_QUANTA_AHEAD * quantum && !busy.isEmpty() && flight.allowsBulk()) {
      lane = busy;
    } else if (!small.isEmpty() && flight.allowsSmall()) {
      lane = small;
    } else if (flight.allowsBulk()) {
      lane = fresh.isEmpty() ? busy : fresh;
    } else {
      return null;
    }
    return lane.peek();
  }

  /** The first stream that had nothing queued and must wait for the limit on bulk data. */
  @Nullable StreamState firstAhead(boolean smallAllowed) {
    return smallAllowed || small.isEmpty() ? fresh.peek() : small.peek();
  }

  public boolean isSmallTurn() {
    return lane == small;
  }

  /** How much of {@code sendable} the stream may send in this turn. */
  public int allowance(StreamState stream, long sendable) {
    // A short tail should not wait a whole round; the next round pays for it.
    int share = Math.min(stream.outbox.deficit, quantum);
    return sendable <= share + Flight.SMALL_MESSAGE ? (int) sendable : share;
  }

  /** Charges bytes to the stream from {@link #next}, and ends its turn if that is used up. */
  public void sent(StreamState stream, int bytes, boolean hasMore) {
    stream.outbox.deficit -= bytes;
    stream.outbox.round = round;
    sentAhead = lane == busy || busy.isEmpty() ? 0 : sentAhead + bytes;
    if (!hasMore) {
      remove();
    } else if (stream.outbox.deficit <= 0) {
      endTurn();
      refill(stream);
      busy.add(stream);
    }
  }

  /** Takes the stream from {@link #next} off the schedule. */
  public void remove() {
    scheduled.remove(endTurn());
  }

  private StreamState endTurn() {
    if (lane == busy && --turnsLeftInRound <= 0) {
      round++;
      turnsLeftInRound = busy.size();
    }
    return lane.remove();
  }

  private void refill(StreamState stream) {
    stream.outbox.round = round;
    stream.outbox.deficit =
        Math.max(1, Math.min(0, stream.outbox.deficit) + quantum * stream.outbox.weight);
  }

  public List<StreamState> snapshot() {
    List<StreamState> all = new ArrayList<>(small);
    all.addAll(fresh);
    all.addAll(busy);
    return all;
  }

  void clear() {
    snapshot().forEach(scheduled::remove);
    List.of(small, fresh, busy).forEach(ArrayDeque::clear);
  }
}
