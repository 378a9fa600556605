package dev.plait.websocket;

import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.concurrent.TimeUnit;

/** Real sockets, for one connection. */
final class Loopback implements AutoCloseable {
  static final InetAddress HOST = InetAddress.getLoopbackAddress();

  @SuppressWarnings("deprecation") // Netty 4.1 has nothing newer.
  private final EventLoopGroup group = new io.netty.channel.nio.NioEventLoopGroup(2);

  /** Returns the port. */
  int listen(ChannelHandler... handlers) {
    ChannelFuture bound =
        new ServerBootstrap()
            .group(group)
            .channel(NioServerSocketChannel.class)
            .childHandler(adding(handlers))
            .bind(HOST, 0);
    return ((InetSocketAddress) bound.syncUninterruptibly().channel().localAddress()).getPort();
  }

  void dial(int port, ChannelHandler... handlers) {
    new Bootstrap()
        .group(group)
        .channel(NioSocketChannel.class)
        .handler(adding(handlers))
        .connect(HOST, port);
  }

  private static ChannelHandler adding(ChannelHandler... handlers) {
    return new ChannelInitializer<>() {
      @Override
      protected void initChannel(Channel channel) {
        channel.pipeline().addLast(handlers);
      }
    };
  }

  @Override
  public void close() {
    group.shutdownGracefully(0, 10, TimeUnit.SECONDS).syncUninterruptibly();
  }
}
