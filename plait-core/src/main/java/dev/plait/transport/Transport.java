package dev.plait.transport;

import java.io.IOException;
import java.net.SocketAddress;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A connection whose calls block. One thread reads and another writes, both the session's own, so
 * no caller's interrupt can reach it. Buffers are always on the heap.
 */
public interface Transport {
  /** Reads at least one byte, or returns -1 at the end. */
  int read(ByteBuffer destination) throws IOException;

  /** Writes some bytes, few enough that a slow link still shows progress. */
  void write(ByteBuffer source) throws IOException;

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
