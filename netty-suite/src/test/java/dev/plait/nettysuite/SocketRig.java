package dev.plait.nettysuite;

import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;

/** NIO sockets, which are the measure. */
final class SocketRig extends Rig {
  @Override
  ServerBootstrap server() {
    return serverOf(NioServerSocketChannel::new);
  }

  @Override
  Bootstrap client() {
    return clientOf(NioSocketChannel::new);
  }

  @Override
  ServerBootstrap serverOfSockets() {
    return server();
  }

  @Override
  Bootstrap clientOfSockets() {
    return client();
  }
}
