package dev.plait.cli.tunnel;

import dev.plait.cli.common.HostPort;
import io.netty.channel.socket.SocketChannel;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** The end of a tunnel that accepts sessions, and what it allows them. */
final class Server {
  private static final int MAX_SESSIONS = 10_000;

  final Node node;
  final @Nullable HostPort target;
  final AllowList destinations;
  final AllowList listeners;

  /** The latest session of each client, by the random token that it greets with. */
  final Map<String, ServerSession> byToken = new ConcurrentHashMap<>();

  Server(Node node, @Nullable HostPort target, AllowList destinations, AllowList listeners) {
    this.node = node;
    this.target = target;
    this.destinations = destinations;
    this.listeners = listeners;
  }

  /** Returns the address that it now listens on. */
  InetSocketAddress start(HostPort name, InetSocketAddress address) throws IOException {
    return node.startAccepting(node.listen(name, address, this::accept));
  }

  /** With only a target it says nothing of its own, so that its client may be any program. */
  boolean greets() {
    return !destinations.isEmpty() || !listeners.isEmpty();
  }

  private void accept(SocketChannel socket) {
    Network.adopt(
        socket,
        node.nextLoop(),
        () -> {
          if (node.sessions().size() < MAX_SESSIONS) {
            new ServerSession(this, socket).start();
          } else {
            node.console.report("turned a client away: " + MAX_SESSIONS + " are connected");
            socket.close();
          }
        });
  }
}
