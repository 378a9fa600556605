package dev.plait.netty.socket;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.UnknownHostException;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * The addresses of socket channels. Libraries expect an IP address and a port, and a stream has
 * none of its own, so it shows what the program named and otherwise those of its connection.
 */
public final class Addresses {
  private static final int FIRST_DYNAMIC_PORT = 49152;
  private static final int DYNAMIC_PORTS = 16384;
  private static final AtomicInteger PORTS = new AtomicInteger();

  private Addresses() {}

  /**
   * Returns {@code named}, with what it leaves open taken from {@code connection}. No name is
   * looked up.
   */
  public static InetSocketAddress complete(
      @Nullable SocketAddress named, @Nullable SocketAddress connection) {
    InetSocketAddress real =
        connection instanceof InetSocketAddress inet && !inet.isUnresolved()
            ? inet
            : new InetSocketAddress(InetAddress.getLoopbackAddress(), nextPort());
    if (!(named instanceof InetSocketAddress label)) {
      return real;
    }
    int port = label.getPort() == 0 ? real.getPort() : label.getPort();
    if (label.isUnresolved()) {
      return new InetSocketAddress(withName(label.getHostString(), real.getAddress()), port);
    }
    boolean any = label.getAddress().isAnyLocalAddress();
    return new InetSocketAddress(any ? real.getAddress() : label.getAddress(), port);
  }

  /** Returns the address of a channel that is bound to {@code named}. Port 0 gets a number. */
  public static InetSocketAddress bound(SocketAddress named) {
    if (named instanceof InetSocketAddress label && !label.isUnresolved()) {
      return label.getPort() == 0 ? new InetSocketAddress(label.getAddress(), nextPort()) : label;
    }
    return complete(named, null);
  }

  private static int nextPort() {
    return FIRST_DYNAMIC_PORT + Math.floorMod(PORTS.getAndIncrement(), DYNAMIC_PORTS);
  }

  private static InetAddress withName(String name, InetAddress address) {
    try {
      return InetAddress.getByAddress(name, address.getAddress());
    } catch (UnknownHostException e) {
      return address;
    }
  }
}
