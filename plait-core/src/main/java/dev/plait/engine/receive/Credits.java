package dev.plait.engine.receive;

import dev.plait.dialect.CreditRules;
import dev.plait.dialect.Dialect;
import dev.plait.engine.memory.Memory;
import dev.plait.engine.memory.WindowTuner;
import dev.plait.engine.report.Observer;
import dev.plait.engine.session.SessionState;
import dev.plait.engine.stream.Inbox;
import dev.plait.engine.stream.LiveStreams;
import dev.plait.engine.stream.StreamLife.State;
import dev.plait.engine.stream.StreamSet;
import dev.plait.engine.stream.StreamState;
import dev.plait.engine.stream.WaitTimes.Cause;
import dev.plait.wire.Codec;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;

/** Returns credit to the peer as the program reads, merged into one pending update a stream. */
public final class Credits {
  /** The window while memory is short: enough that a stream whose reader keeps up still moves. */
  private static final int LEAN_WINDOW = 16 * 1024;

  /** Credit is due once a quarter of the window is read, or this much of a very large one. */
  private static final int MAX_BATCH = 1024 * 1024;

  public final WindowTuner tuner;
  private final SessionState session;
  private final Memory memory;
  private final Codec codec;
  private final CreditRules rules;
  private final Observer observer;
  private final CreditRoundTrip roundTrip = new CreditRoundTrip();
  private final ArrayDeque<StreamState> owed = new ArrayDeque<>(1);
  private final StreamSet isOwed;

  public Credits(
      SessionState session,
      LiveStreams streams,
      Memory memory,
      Dialect dialect,
      Observer observer) {
    this.session = session;
    this.memory = memory;
    this.observer = observer;
    codec = dialect.codec();
    rules = dialect.credit();
    tuner = new WindowTuner(session.config.initialWindow(), session.config.maxWindow());
    isOwed = streams.newSet();
  }

  public int window(StreamState stream) {
    return stream.inbox.limit == Codec.NO_WINDOW ? 0 : tuner.size(stream.inbox.window);
  }

  /** Tells the peer of a new stream's window, if that is more than it assumes. */
  public void announce(StreamState stream) {
    if (window(stream) > Codec.IMPLICIT_WINDOW) {
      queue(stream);
    }
  }

  /** The program has read or discarded {@code count} more bytes. */
  public void consumed(StreamState stream, int count) {
    rules.read(stream, count);
    if (isOwed.contains(stream) || !expectsBytes(stream)) {
      return;
    }
    int window = window(stream);
    long unspent = stream.inbox.limit - stream.inbox.consumed();
    if (window - unspent >= batch(window)) {
      if (affordable(stream) - unspent >= batch(Math.min(window, LEAN_WINDOW))) {
        queue(stream);
      }
    } else if (rules.repeatsWindow(stream, count, window - unspent)) {
      announce(stream);
    }
  }

  private static boolean expectsBytes(StreamState stream) {
    return !stream.hasReceivedFin() && !stream.isReset();
  }

  private static int batch(int window) {
    return Math.min(window / 4, MAX_BATCH);
  }

  private int affordable(StreamState stream) {
    boolean fully = memory.mayGrantFully() || stream.isInputShut();
    return fully ? window(stream) : Math.min(window(stream), LEAN_WINDOW);
  }

  private void queue(StreamState stream) {
    if (!stream.is(State.WAITING)
        && expectsBytes(stream)
        && session.flowing
        && isOwed.add(stream)) {
      owed.add(stream);
    }
  }

  public boolean hasOutput() {
    return !owed.isEmpty() || rules.hasReport();
  }

  /** Writes the oldest pending update, if it is still needed, and returns its stream. */
  public StreamState putNext(ByteBuffer out, long minRoundTrip) {
    StreamState stream = owed.poll();
    if (stream == null) {
      return rules.putReport(out);
    }
    isOwed.remove(stream);
    if (!expectsBytes(stream)) {
      return stream;
    }
    Inbox inbox = stream.inbox;
    long consumed = inbox.consumed();
    if (consumed > 0 && !stream.isInputShut()) {
      long trip = roundTrip.estimate(minRoundTrip);
      long room = memory.limitForWindows();
      inbox.window =
          tuner.tune(inbox.window, consumed, trip, room, memory.mayGrowWindows(), session.now);
    }
    int added = (int) Math.max(0, consumed + affordable(stream) - inbox.limit);
    if (added > 0) {
      roundTrip.granted(stream.id, inbox.limit, session.now);
      observer.waits(stream, Cause.READER, false);
    }
    inbox.limit += added;
    rules.creditSent(stream);
    codec.putCredit(out, stream.id, added, consumed, (int) (inbox.limit - consumed));
    return stream;
  }

  public void frameArrived(StreamState stream) {
    roundTrip.frameArrived(stream.id, stream.inbox.received, session.now);
  }

  public void frameEnded(StreamState stream) {
    roundTrip.frameEnded(session.now);
    if (stream.inbox.received >= stream.inbox.limit && !stream.inbox.isEmpty()) {
      observer.waits(stream, Cause.READER, true);
    }
  }

  /** The stream will receive no more, so its share of the window pool is free. */
  public void finished(StreamState stream) {
    observer.waits(stream, Cause.READER, false);
    roundTrip.forget(stream.id);
    if (stream.inbox.window != null) {
      tuner.release(stream.inbox.window);
    }
  }

  public void clear() {
    owed.clear();
    rules.clear();
  }

  public long deadline() {
    return Math.min(tuner.deadline(), rules.deadline());
  }

  public void tick(long now) {
    tuner.tick(now);
    StreamState early = rules.tick(now);
    if (early != null) {
      queue(early);
    }
  }
}
