package dev.plait.examples;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;

/** Both ends of a TCP connection, for examples that play both parts in one process. */
record Loopback(SocketChannel dialled, SocketChannel accepted) {
  static final InetSocketAddress FREE_PORT =
      new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);

  static Loopback connect() throws IOException {
    try (ServerSocketChannel listener = ServerSocketChannel.open().bind(FREE_PORT)) {
      return new Loopback(SocketChannel.open(listener.getLocalAddress()), listener.accept());
    }
  }
}
