package dev.plait.pool.internal;

import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.List;

/** A pool's addresses as it dials them and as its messages name them. */
public final class Addresses {
  private Addresses() {}

  /** Forgets what the names resolved to, so that each dial looks them up afresh. */
  public static List<SocketAddress> unresolved(List<? extends SocketAddress> addresses) {
    if (addresses.isEmpty()) {
      throw new IllegalArgumentException("a pool needs at least one address");
    }
    return addresses.stream().map(Addresses::unresolved).toList();
  }

  private static SocketAddress unresolved(SocketAddress address) {
    return address instanceof InetSocketAddress inet
        ? InetSocketAddress.createUnresolved(inet.getHostString(), inet.getPort())
        : address;
  }

  public static List<String> names(List<SocketAddress> addresses) {
    return addresses.stream().map(Addresses::name).toList();
  }

  private static String name(SocketAddress address) {
    if (!(address instanceof InetSocketAddress inet)) {
      return address.toString();
    }
    String host = inet.getHostString();
    return (host.contains(":") ? "[" + host + "]" : host) + ":" + inet.getPort();
  }
}
