package dev.plait.tests.libp2p;

import dev.plait.error.StreamResetException;
import java.io.IOException;
import java.nio.channels.SocketChannel;

/**
 * Ends a yamux session on each of two connections, with default settings, and joins each stream of
 * one to a new stream of the other. Half-close, reset and back-pressure are passed on.
 */
interface Relay extends AutoCloseable {
  /** Becomes the server of {@code front} and the client of {@code back}, until either ends. */
  void join(SocketChannel front, SocketChannel back) throws IOException;

  /** How many streams it has accepted. */
  int streams();

  @Override
  void close();

  /** The code with which to reset the stream that is joined to one that failed so. */
  static long resetCode(Throwable failure) {
    return failure instanceof StreamResetException reset ? reset.code() : 0;
  }
}
