package dev.plait.engine;

import java.time.Duration;

/** A snapshot of one session's counters and gauges. Immutable and thread-safe. */
public final class SessionStats {
  private final long bytesSent;
  private final long bytesReceived;
  private final long payloadSent;
  private final long payloadReceived;
  private final long framesSent;
  private final long framesReceived;
  private final int streamCount;
  private final int closingStreams;
  private final long streamsOpened;
  private final long streamsAccepted;
  private final long streamsRefused;
  private final long streamIdsLeft;
  private final long resetsSent;
  private final long resetsReceived;
  private final long stalls;
  private final Duration roundTrip;
  private final Duration minRoundTrip;
  private final long sendRate;
  private final long inFlightLimit;
  private final long windowGrowth;
  private final long memoryHeld;
  private final Duration blockedOnCredit;
  private final Duration blockedOnLink;
  private final Duration blockedOnReader;

  SessionStats(Engine engine) {
    Counters counters = engine.counters;
    Flight flight = engine.flight;
    WaitClock.Times waits = engine.waitClock.session;
    bytesSent = engine.writes.written();
    bytesReceived = counters.bytesReceived;
    payloadSent = counters.payloadSent;
    payloadReceived = counters.payloadReceived;
    framesSent = counters.framesSent;
    framesReceived = counters.framesReceived;
    streamCount = engine.streams.count();
    closingStreams = engine.streams.tableSize() - engine.streams.count();
    streamsOpened = counters.streamsOpened;
    streamsAccepted = counters.streamsAccepted;
    streamsRefused = counters.streamsRefused;
    streamIdsLeft = engine.opener.idsLeft();
    resetsSent = counters.resetsSent;
    resetsReceived = counters.resetsReceived;
    stalls = counters.stalls;
    roundTrip = Duration.ofNanos(flight.lastRoundTrip());
    minRoundTrip =
        Duration.ofNanos(flight.minRoundTrip() == Time.NEVER ? 0 : flight.minRoundTrip());
    sendRate = flight.bytesPerSecond();
    inFlightLimit = flight.limit();
    windowGrowth = engine.credits.windowGrowth();
    memoryHeld = engine.memory.held();
    blockedOnCredit = waits.credit.read(engine.now);
    blockedOnLink = waits.link.read(engine.now);
    blockedOnReader = waits.reader.read(engine.now);
  }

  /** Returns the bytes that the connection has accepted, frame headers included. */
  public long bytesSent() {
    return bytesSent;
  }

  /** Returns the bytes taken from the connection, frame headers included. */
  public long bytesReceived() {
    return bytesReceived;
  }

  /** Returns the streams' own bytes that have been put into frames. */
  public long payloadSent() {
    return payloadSent;
  }

  /** Returns the streams' own bytes that have arrived, read or not. */
  public long payloadReceived() {
    return payloadReceived;
  }

  /** Returns the frames sent. */
  public long framesSent() {
    return framesSent;
  }

  /** Returns the frames received. */
  public long framesReceived() {
    return framesReceived;
  }

  /** Returns the streams that count against the limit now. */
  public int streamCount() {
    return streamCount;
  }

  /** Returns the streams that the program is done with, but that still send or linger. */
  public int closingStreams() {
    return closingStreams;
  }

  /** Returns the streams that this end has opened. */
  public long streamsOpened() {
    return streamsOpened;
  }

  /** Returns the peer's streams that this end has accepted. */
  public long streamsAccepted() {
    return streamsAccepted;
  }

  /** Returns the peer's streams that this end has refused. */
  public long streamsRefused() {
    return streamsRefused;
  }

  /** Returns how many more streams this end has ids for. */
  public long streamIdsLeft() {
    return streamIdsLeft;
  }

  /** Returns the streams that this end has reset. */
  public long resetsSent() {
    return resetsSent;
  }

  /** Returns the streams that the peer has reset or refused. */
  public long resetsReceived() {
    return resetsReceived;
  }

  /** Returns the streams that were reset for holding up the session past the stall timeout. */
  public long stalls() {
    return stalls;
  }

  /**
   * Returns the latest round trip, queues included; zero until one is measured, which smux 1 never
   * does.
   */
  public Duration roundTrip() {
    return roundTrip;
  }

  /** Returns the shortest round trip; zero until one is measured. */
  public Duration minRoundTrip() {
    return minRoundTrip;
  }

  /**
   * Returns the bytes a second that the link is thought to carry to the peer; zero until measured.
   */
  public long sendRate() {
    return sendRate;
  }

  /** Returns the bulk bytes that may be in flight now; zero if there is no limit. */
  public long inFlightLimit() {
    return inFlightLimit;
  }

  /** Returns the bytes by which all receive windows together exceed their initial size. */
  public long windowGrowth() {
    return windowGrowth;
  }

  /** Returns the bytes of memory held for stream data, spare buffers included. */
  public long memoryHeld() {
    return memoryHeld;
  }

  /** Returns the time during which some stream had bytes to send but no credit from the peer. */
  public Duration blockedOnCredit() {
    return blockedOnCredit;
  }

  /** Returns the time during which some stream had bytes and credit but waited for the link. */
  public Duration blockedOnLink() {
    return blockedOnLink;
  }

  /**
   * Returns the time during which unread data filled some stream's window or paused the session.
   */
  public Duration blockedOnReader() {
    return blockedOnReader;
  }

  @Override
  public String toString() {
    return ("SessionStats[bytesSent=" + bytesSent)
        + (", bytesReceived=" + bytesReceived)
        + (", payloadSent=" + payloadSent)
        + (", payloadReceived=" + payloadReceived)
        + (", framesSent=" + framesSent)
        + (", framesReceived=" + framesReceived)
        + (", streamCount=" + streamCount)
        + (", closingStreams=" + closingStreams)
        + (", streamsOpened=" + streamsOpened)
        + (", streamsAccepted=" + streamsAccepted)
        + (", streamsRefused=" + streamsRefused)
        + (", streamIdsLeft=" + streamIdsLeft)
        + (", resetsSent=" + resetsSent)
        + (", resetsReceived=" + resetsReceived)
        + (", stalls=" + stalls)
        + (", roundTrip=" + roundTrip)
        + (", minRoundTrip=" + minRoundTrip)
        + (", sendRate=" + sendRate)
        + (", inFlightLimit=" + inFlightLimit)
        + (", windowGrowth=" + windowGrowth)
        + (", memoryHeld=" + memoryHeld)
        + (", blockedOnCredit=" + blockedOnCredit)
        + (", blockedOnLink=" + blockedOnLink)
        + (", blockedOnReader=" + blockedOnReader)
        + "]";
  }
}
