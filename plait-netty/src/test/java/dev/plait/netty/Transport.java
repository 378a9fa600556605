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
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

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

  private final List<Channel> sockets = new CopyOnWriteArrayList<>();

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
            .childHandler(initializer(channel -> accept(channel, accepted)))
            .bind(InetAddress.getLoopbackAddress(), 0)
            .syncUninterruptibly()
            .channel()
            .localAddress();
    return new Bootstrap().group(loop).channelFactory(this::newSocket).remoteAddress(address);
  }

  private void accept(Channel socket, ChannelHandler handler) {
    sockets.add(socket);
    socket.pipeline().addLast(handler);
  }

  private Channel newSocket() {
    Channel socket = new NioSocketChannel();
    sockets.add(socket);
    return socket;
  }

  @Override
  public void close() {
    // Netty's first 4.2 releases may leave them open, with their buffers.
    loop.submit(() -> sockets.forEach(socket -> socket.unsafe().close(socket.voidPromise())))
        .syncUninterruptibly();
    loop.shutdownGracefully(0, 10, SECONDS).syncUninterruptibly();
  }
}
