package dev.plait.netty;

import static dev.plait.netty.Handlers.initializer;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.plait.config.Config;
import dev.plait.config.Protocol;
import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandler;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.nio.NioEventLoopGroup;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import java.net.InetAddress;
import java.net.SocketAddress;

/** Runs one program over loopback sockets, which are the measure, or over a session's streams. */
final class Transport implements AutoCloseable {
  enum Kind {
    SOCKET,
    YAMUX,
    SMUX1,
    SMUX2
  }

  @SuppressWarnings("deprecation") // These tests also run on Netty 4.1, which has no other group.
  private final EventLoopGroup loop = new NioEventLoopGroup(1);

  /** Returns a bootstrap, with no handler, whose channels reach {@code accepted}. */
  Bootstrap to(Kind kind, ChannelHandler accepted) {
    if (kind == Kind.SOCKET) {
      return sockets(accepted);
    }
    Config config = Config.builder().protocol(Protocol.valueOf(kind.name())).build();
    SessionHandler client = SessionHandler.client(config);
    Channel parent = connect(sockets(SessionHandler.server(config, accepted)), client);
    return new Bootstrap()
        .group(loop)
        .channelFactory(client::newChannel)
        .remoteAddress(parent.remoteAddress());
  }

  static Channel connect(Bootstrap bootstrap, ChannelHandler handler) {
    return bootstrap.clone().handler(handler).connect().syncUninterruptibly().channel();
  }

  private Bootstrap sockets(ChannelHandler accepted) {
    SocketAddress address =
        new ServerBootstrap()
            .group(loop)
            .channel(NioServerSocketChannel.class)
            .childHandler(initializer(channel -> channel.pipeline().addLast(accepted)))
            .bind(InetAddress.getLoopbackAddress(), 0)
            .syncUninterruptibly()
            .channel()
            .localAddress();
    return new Bootstrap().group(loop).channel(NioSocketChannel.class).remoteAddress(address);
  }

  @Override
  public void close() {
    loop.shutdownGracefully(0, 10, SECONDS).syncUninterruptibly();
  }
}
