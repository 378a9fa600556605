package dev.plait.testkit;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ByteChannel;

/**
 * One end of a link in memory. The ends of a {@link MemoryLink} block like a socket; those of a
 * {@link SimulatedLink} never do, and return 0 instead. Thread-safe. Buffers stay the caller's.
 *
 * <p>An interrupt ends a blocked call with an {@link java.io.InterruptedIOException} and leaves the
 * end open.
 */
public final class LinkEnd implements ByteChannel {
  private final Lane in;
  private final Lane out;
  private final boolean blocking;
  private volatile boolean open = true;

  LinkEnd(Lane in, Lane out, boolean blocking) {
    this.in = in;
    this.out = out;
    this.blocking = blocking;
  }

  /**
   * Reads bytes that have arrived, or returns -1 at end of stream. A blocking end waits for one.
   *
   * @throws IOException if this end is closed
   */
  @Override
  public int read(ByteBuffer target) throws IOException {
    int count = in.read(target);
    while (blocking && count == 0 && target.hasRemaining()) {
      in.awaitReadable();
      count = in.read(target);
    }
    return count;
  }

  /**
   * Writes as much as the link has room for. A blocking end waits until it has written everything.
   *
   * @throws IOException if either end is closed, output is shut down, or the link was cut
   */
  @Override
  public int write(ByteBuffer source) throws IOException {
    int count = out.write(source, 0);
    while (blocking && source.hasRemaining()) {
      out.awaitWritable();
      count += out.write(source, 0);
    }
    return count;
  }

  /** Ends this direction: the other end reads what was written, then end of stream. */
  public void shutdownOutput() {
    out.closeWriter();
  }

  /** Returns the control of the direction that this end writes to. */
  public LinkControl outbound() {
    return out;
  }

  @Override
  public boolean isOpen() {
    return open;
  }

  /**
   * Shuts down output and stops reading, so the other end's writes fail. It does not block, and
   * ends the calls that are blocked on this end.
   */
  @Override
  public void close() {
    open = false;
    out.closeWriter();
    in.closeReader();
  }

  Lane in() {
    return in;
  }

  Lane out() {
    return out;
  }
}
