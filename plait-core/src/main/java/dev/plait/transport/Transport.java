package dev.plait.transport;

import java.io.IOException;
import java.net.SocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.SelectableChannel;
import org.jspecify.annotations.Nullable;

/**
 * A session's connection. If it has a {@link #selectable} channel, no call blocks and one thread
 * uses it at a time. Otherwise one of the session's own threads reads while another writes, so that
 * no caller's interrupt can reach it, and buffers are on the heap.
 */
public interface Transport {
  /** Returns the count, which is 0 only if it does not block, or -1 at the end. */
  int read(ByteBuffer destination) throws IOException;

  /** Whether a read has something to report although the connection may not be readable. */
  default boolean hasBufferedInput() {
    return false;
  }

  /**
   * Writes some bytes, few enough that a slow link still shows progress. The next call must offer
   * the rest.
   */
  void write(ByteBuffer source) throws IOException;

  /** Whether it has something of its own to send, such as the answer to a key update. */
  default boolean hasOwnOutput() {
    return false;
  }

  /** Sends some of that, between whole writes. Returns false if the connection left some. */
  default boolean writeOwnOutput() throws IOException {
    return true;
  }

  /** Ends the output and leaves the input open. Returns false if the connection cannot. */
  boolean shutdownOutput() throws IOException;

  /** Closes the connection while a read or write may be blocked. It may block if those can. */
  void close() throws IOException;

  /** Returns the channel that tells when to read or write, or null if those calls block. */
  default @Nullable SelectableChannel selectable() {
    return null;
  }

  default @Nullable SocketAddress localAddress() {
    return null;
  }

  default @Nullable SocketAddress remoteAddress() {
    return null;
  }
}
