package dev.plait.cli.tunnel;

import dev.plait.cli.common.HostPort;
import io.netty.channel.Channel;
import io.netty.channel.socket.SocketChannel;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;

/** The end of a tunnel that dials, and its forwards. */
final class Client {
  final Node node;
  final HostPort server;
  final List<Forward> local;
  final List<Forward> reverse;

  /** Whether the server must be on this machine, because the session is not encrypted. */
  final boolean loopbackOnly;

  private final List<Uplink> uplinks = new ArrayList<>();

  Client(
      Node node,
      HostPort server,
      List<Forward> local,
      List<Forward> reverse,
      boolean loopbackOnly) {
    this.node = node;
    this.server = server;
    this.local = List.copyOf(local);
    this.reverse = List.copyOf(reverse);
    this.loopbackOnly = loopbackOnly;
  }

  boolean hasHeaders() {
    return !reverse.isEmpty() || local.stream().anyMatch(forward -> forward.destination() != null);
  }

  /** Binds and dials. Once every forward is in place, the future says where the local ones are. */
  CompletableFuture<List<InetSocketAddress>> start(int connections) throws IOException {
    for (int i = 0; i < connections; i++) {
      int index = i;
      List<Forward> share =
          IntStream.range(0, reverse.size())
              .filter(position -> position % connections == index)
              .mapToObj(reverse::get)
              .toList();
      uplinks.add(new Uplink(this, node.nextLoop(), share));
    }
    List<Channel> listeners = new ArrayList<>();
    for (Forward forward : local) {
      HostPort bind = forward.bind();
      listeners.add(node.listen(bind, bind.resolve(), socket -> accept(socket, forward)));
    }
    return CompletableFuture.allOf(
            uplinks.stream().map(Uplink::start).toArray(CompletableFuture<?>[]::new))
        .thenApply(started -> listeners.stream().map(node::startAccepting).toList());
  }

  private void accept(SocketChannel socket, Forward forward) {
    Collections.min(uplinks, Comparator.comparingLong(Uplink::load)).carry(socket, forward);
  }
}
