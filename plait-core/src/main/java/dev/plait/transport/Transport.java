package dev.plait.transport;

import java.io.IOException;
import java.net.SocketAddress;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A connection that one thread reads while another writes. If its calls block, those threads are
 * the session's own, so that no caller's interrupt can reach it, and buffers are on the heap.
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

  /** Waits for a SelectionKey operation to be ready, unless calls do that themselves. */
  default void await(int operation) throws IOException {}

  /** Ends the output and leaves the input open. Returns false if the connection cannot. */
  boolean shutdownOutput() throws IOException;

  /** Closes the connection while a read or write may be blocked. It may block itself. */
  void close() throws IOException;

  default @Nullable SocketAddress localAddress() {
    return null;
  }

  default @Nullable SocketAddress remoteAddress() {
    return null;
  }

  /** Whether blocking here frees a virtual thread's carrier, as sockets do and pipes do not. */
  default boolean suitsVirtualThreads() {
    return false;
  }
}
