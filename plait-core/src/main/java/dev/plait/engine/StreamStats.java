package dev.plait.engine;

import java.time.Duration;

/** A snapshot of one stream's counters and gauges. Immutable and thread-safe. */
public final class StreamStats {
  private final long id;
  private final long bytesSent;
  private final long bytesReceived;
  private final long framesSent;
  private final long framesReceived;
  private final long bytesUnsent;
  private final long bytesUnread;
  private final long credit;
  private final int window;
  private final Duration blockedOnCredit;
  private final Duration blockedOnLink;
  private final Duration blockedOnReader;

  StreamStats(EngineStream stream, Engine engine) {
    WaitClock.Times waits = stream.waits == null ? WaitClock.Times.NONE : stream.waits;
    id = stream.id();
    bytesSent = stream.sent;
    bytesReceived = stream.received;
    framesSent = stream.framesSent;
    framesReceived = stream.framesReceived;
    bytesUnsent = stream.outbox.size();
    bytesUnread = stream.inbox.size();
    credit = stream.credit();
    window = engine.credits.window(stream);
    blockedOnCredit = waits.credit.read(engine.now);
    blockedOnLink = waits.link.read(engine.now);
    blockedOnReader = waits.reader.read(engine.now);
  }

  /** Returns the stream's id. */
  public long id() {
    return id;
  }

  /** Returns the payload bytes put into frames. */
  public long bytesSent() {
    return bytesSent;
  }

  /** Returns the payload bytes received, read or not. */
  public long bytesReceived() {
    return bytesReceived;
  }

  /** Returns the data, credit and FIN frames sent. */
  public long framesSent() {
    return framesSent;
  }

  /** Returns the frames received. */
  public long framesReceived() {
    return framesReceived;
  }

  /** Returns the bytes that were written and wait for their turn. */
  public long bytesUnsent() {
    return bytesUnsent;
  }

  /** Returns the bytes that have arrived and wait to be read. */
  public long bytesUnread() {
    return bytesUnread;
  }

  /**
   * Returns how many more bytes the peer's window has room for; huge on smux 1, which has no
   * windows.
   */
  public long credit() {
    return credit;
  }

  /** Returns the size of this end's receive window; zero on smux 1. */
  public int window() {
    return window;
  }

  /** Returns the time spent with bytes to send but no credit from the peer. */
  public Duration blockedOnCredit() {
    return blockedOnCredit;
  }

  /** Returns the time spent with bytes and credit, waiting for the link. */
  public Duration blockedOnLink() {
    return blockedOnLink;
  }

  /** Returns the time during which unread data filled the window. */
  public Duration blockedOnReader() {
    return blockedOnReader;
  }

  @Override
  public String toString() {
    return ("StreamStats[id=" + id)
        + (", bytesSent=" + bytesSent)
        + (", bytesReceived=" + bytesReceived)
        + (", framesSent=" + framesSent)
        + (", framesReceived=" + framesReceived)
        + (", bytesUnsent=" + bytesUnsent)
        + (", bytesUnread=" + bytesUnread)
        + (", credit=" + credit)
        + (", window=" + window)
        + (", blockedOnCredit=" + blockedOnCredit)
        + (", blockedOnLink=" + blockedOnLink)
        + (", blockedOnReader=" + blockedOnReader)
        + "]";
  }
}
