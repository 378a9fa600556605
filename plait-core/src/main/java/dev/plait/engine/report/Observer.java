package dev.plait.engine.report;

import dev.plait.engine.session.SessionState;
import dev.plait.engine.session.Time;
import dev.plait.engine.stream.StreamState;
import dev.plait.engine.stream.WaitTimes;
import dev.plait.engine.stream.WaitTimes.Cause;
import dev.plait.error.ProtocolViolationException;
import dev.plait.wire.Codec;
import dev.plait.wire.Frame;
import java.lang.System.Logger.Level;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Counts, times and logs what happens. The parts tell it; only the public snapshots ask it. */
@SuppressWarnings("EnumOrdinal") // Never leaves this class.
public final class Observer {
  /** The running totals. */
  public enum Counter {
    PAYLOAD_SENT,
    FRAMES_SENT,
    FRAMES_RECEIVED,
    OPENED,
    ACCEPTED,
    REFUSED,
    RESETS_SENT,
    RESETS_RECEIVED,
    STALLS
  }

  private static final System.Logger LOG = System.getLogger("dev.plait");
  private static final System.Logger FRAMES = System.getLogger("dev.plait.frames");
  private static final long WARNING_INTERVAL = 60 * Time.SECOND;

  private final boolean tracing = FRAMES.isLoggable(Level.TRACE);
  private Map<String, Long> quietUntil = Map.of();
  private final long[] totals = new long[Counter.values().length];
  private final WaitTimes waits = new WaitTimes();
  private final SessionState session;
  private final Codec codec;
  private final Events events;
  private boolean paused;

  public Observer(SessionState session, Codec codec, Events events) {
    this.session = session;
    this.codec = codec;
    this.events = events;
  }

  public void count(Counter counter, int amount) {
    totals[counter.ordinal()] += amount;
  }

  /** Logs each {@code text} at most once a minute, so that a peer cannot flood the log. */
  public void warn(String text, long value) {
    if (session.now >= quietUntil.getOrDefault(text, 0L)) {
      quietUntil = new HashMap<>(quietUntil);
      quietUntil.put(text, session.now + WARNING_INTERVAL);
      events.add(new Events.Log(LOG, Level.WARNING, text.replace("%d", Long.toString(value))));
    }
  }

  /** Reads back the header at {@code index}, so that the trace shows what is really on the wire. */
  public void frameSent(@Nullable StreamState stream, ByteBuffer out, int index) {
    count(Counter.FRAMES_SENT, 1);
    if (stream != null) {
      stream.outbox.frames++;
    }
    if (tracing) {
      Frame frame = new Frame();
      try {
        codec.decode(out, index, frame);
      } catch (ProtocolViolationException e) {
        throw new IllegalStateException("wrote a frame that its own codec rejects", e);
      }
      trace(" > ", frame);
    }
  }

  public void frameReceived(Frame frame) {
    count(Counter.FRAMES_RECEIVED, 1);
    if (tracing) {
      trace(" < ", frame);
    }
  }

  private void trace(String direction, Frame frame) {
    String end = (session.client ? "client@" : "server@") + Integer.toHexString(hashCode());
    events.add(new Events.Log(FRAMES, Level.TRACE, end + direction + frame));
  }

  public void frameReached(StreamState stream) {
    stream.inbox.frames++;
  }

  public void opened(StreamState stream, boolean byPeer) {
    count(byPeer ? Counter.ACCEPTED : Counter.OPENED, 1);
    RecorderEvents.opened(stream, byPeer);
  }

  public void reset(StreamState stream, long code, boolean byPeer) {
    count(byPeer ? Counter.RESETS_RECEIVED : Counter.RESETS_SENT, 1);
    RecorderEvents.reset(stream, code, byPeer);
  }

  public void stalled(StreamState stream, long nanos) {
    String why = "it holds the most unread data, and reading has been paused for the stall timeout";
    warn("resetting stream %d: " + why, stream.unsignedId());
    count(Counter.STALLS, 1);
    RecorderEvents.stalled(stream, nanos);
  }

  /** A stream's output waits for credit, for the link, or (null) for nothing. */
  public void outputWaitsFor(StreamState stream, @Nullable Cause cause) {
    waits(stream, Cause.CREDIT, cause == Cause.CREDIT);
    waits(stream, Cause.LINK, cause == Cause.LINK);
  }

  public void waits(StreamState stream, Cause cause, boolean waiting) {
    WaitTimes own = stream.waits;
    if (waiting != (own != null && own.isRunning(cause))) {
      stream.waits = own = own == null ? new WaitTimes() : own;
      own.change(cause, waiting, session.now);
      waits.change(cause, waiting, session.now);
    }
  }

  public void readingPaused(boolean nowPaused) {
    if (paused != nowPaused) {
      paused = nowPaused;
      waits.change(Cause.READER, paused, session.now);
    }
  }

  public long total(Counter counter) {
    return totals[counter.ordinal()];
  }

  public Duration waited(Cause cause) {
    return waits.read(cause, session.now);
  }

  public Duration waited(StreamState stream, Cause cause) {
    return stream.waits == null ? Duration.ZERO : stream.waits.read(cause, session.now);
  }
}
