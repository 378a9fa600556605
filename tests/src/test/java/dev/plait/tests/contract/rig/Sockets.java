package dev.plait.tests.contract.rig;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Files;

/** Both ends of a connection on this machine. */
public record Sockets(SocketChannel near, SocketChannel far) {
  public static Sockets tcp() throws IOException {
    try (ServerSocketChannel listener = ServerSocketChannel.open()) {
      listener.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
      return new Sockets(SocketChannel.open(listener.getLocalAddress()), listener.accept());
    }
  }

  public static Sockets unix() throws IOException {
    try (ServerSocketChannel listener = ServerSocketChannel.open(StandardProtocolFamily.UNIX)) {
      SocketAddress address = listener.bind(null).getLocalAddress();
      try {
        return new Sockets(SocketChannel.open(address), listener.accept());
      } finally {
        Files.delete(((UnixDomainSocketAddress) address).getPath());
      }
    }
  }

  /** A connection that holds as little as the system allows: a few KiB each way. */
  public static Sockets narrow() throws IOException {
    Sockets sockets = unix();
    sockets.near.setOption(StandardSocketOptions.SO_SNDBUF, Bytes.KIB);
    sockets.far.setOption(StandardSocketOptions.SO_SNDBUF, Bytes.KIB);
    return sockets;
  }
}
