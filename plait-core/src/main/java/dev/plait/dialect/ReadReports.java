package dev.plait.dialect;

import dev.plait.engine.link.ControlQueue;
import dev.plait.engine.link.Flight;
import dev.plait.engine.session.SessionState;
import dev.plait.engine.session.Time;
import dev.plait.engine.stream.LiveStreams;
import dev.plait.engine.stream.StreamSet;
import dev.plait.engine.stream.StreamState;
import dev.plait.error.ProtocolViolationException;
import dev.plait.wire.Codec;
import dev.plait.wire.Frame;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/**
 * smux 2, where credit is a report of how much was read. These reports are all that the sender has
 * to measure the link and to learn that its last bytes arrived, so small reads are reported too.
 */
final class ReadReports implements CreditRules {
  /** How often one stream is reported for the link's sake. That vouches for all bytes before. */
  private static final long SAMPLE_INTERVAL = 4 * Time.MILLISECOND;

  /** Every stream is reported this long after a read, so that many small reads share a report. */
  private static final long DELAY = 10 * Time.MILLISECOND;

  private final SessionState session;
  private final LiveStreams streams;
  private final ControlQueue control;
  private final Codec codec;
  private final StreamSet unreported;
  private final StreamSet isDelayed;
  private final ArrayDeque<StreamState> delayed = new ArrayDeque<>(1);
  private final ArrayDeque<StreamState> due = new ArrayDeque<>(1);
  private long delayedUntil = Time.NEVER;
  private @Nullable StreamState sample;
  private long sampledAt;

  ReadReports(SessionState session, LiveStreams streams, ControlQueue control, Codec codec) {
    this.session = session;
    this.streams = streams;
    this.control = control;
    this.codec = codec;
    unreported = streams.newSet();
    isDelayed = streams.newSet();
  }

  @Override
  public long limitAfter(StreamState stream, Frame frame) throws ProtocolViolationException {
    long consumed = frame.consumedOf(stream.outbox.sent);
    if (consumed > stream.outbox.sent) {
      throw new ProtocolViolationException(
          ("the peer claims to have read " + Integer.toUnsignedString(frame.consumed))
              + (" bytes of " + stream + ", but " + stream.outbox.sent + " were sent"));
    }
    return consumed + frame.value;
  }

  /** Go's sender reads the count and the window apart, so it can pair an old one with a new one. */
  @Override
  public long overshoot(int largestWindow) {
    return largestWindow;
  }

  @Override
  public void read(StreamState stream, int count) {
    if (count > 0 && session.flowing) {
      unreported.add(stream);
      if (isDelayed.add(stream)) {
        delayed.add(stream);
        delayedUntil = Math.min(delayedUntil, session.now + DELAY);
      }
    }
  }

  @Override
  public boolean repeatsWindow(StreamState stream, int count, long due) {
    if (count >= Flight.MIN_REPORT || due >= 8 * Flight.MIN_REPORT) {
      sample = stream;
    }
    // The first report can reach a Go opener before it has registered its stream.
    return stream.inbox.consumed() == count;
  }

  @Override
  public void creditSent(StreamState stream) {
    unreported.remove(stream);
    sampledAt = session.now;
    sample = stream == sample ? null : sample;
  }

  /** A sender that sees FIN may forget the stream, so the report has to come first. */
  @Override
  public void beforeFin(StreamState stream) {
    if (unreported.contains(stream) && session.flowing) {
      due.add(stream);
    }
  }

  @Override
  public void releaseWriter(int id, long consumed) {
    control.add(ControlQueue.Type.LAST_WINDOW, id, (int) consumed);
    // That is the last report. Another would take its window back.
    StreamState stream = streams.get(id);
    if (stream != null) {
      unreported.remove(stream);
    }
  }

  @Override
  public boolean hasReport() {
    return !due.isEmpty();
  }

  @Override
  public StreamState putReport(ByteBuffer out) {
    StreamState stream = due.remove();
    // A peer that has stopped reading a stream may still wait to hear that its own bytes were read.
    boolean wanted = !stream.isReset() || (stream.outbox.peerGaveUp && stream.hasReceivedFin());
    if (wanted && unreported.remove(stream)) {
      long consumed = stream.inbox.consumed();
      int window = (int) Math.max(0, stream.inbox.limit - consumed);
      codec.putCredit(out, stream.id, 0, consumed, window);
    }
    return stream;
  }

  @Override
  public long deadline() {
    // While the link takes nothing, a stream must not be queued again and again.
    long delayEnd = due.isEmpty() ? delayedUntil : Time.NEVER;
    return sample == null ? delayEnd : Math.min(delayEnd, sampledAt + SAMPLE_INTERVAL);
  }

  @Override
  public @Nullable StreamState tick(long now) {
    if (due.isEmpty() && now >= delayedUntil) {
      delayedUntil = Time.NEVER;
      for (StreamState stream = delayed.poll(); stream != null; stream = delayed.poll()) {
        isDelayed.remove(stream);
        if (unreported.contains(stream)) {
          due.add(stream);
        }
      }
    }
    StreamState sampled = now >= sampledAt + SAMPLE_INTERVAL ? sample : null;
    if (sampled != null) {
      sample = null;
      sampledAt = now;
    }
    return sampled;
  }

  @Override
  public void clear() {
    delayed.clear();
    due.clear();
  }
}
