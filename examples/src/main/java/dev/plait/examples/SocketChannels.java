package dev.plait.examples;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.plait.config.Config;
import dev.plait.netty.SessionHandler;
import dev.plait.netty.SessionHandlerPool;
import dev.plait.netty.StreamAcceptor;
import dev.plait.netty.StreamServerSocketChannel;
import dev.plait.netty.StreamSocketChannel;
import dev.plait.pool.PoolConfig;
import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFactory;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPipeline;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.socket.ServerSocketChannel;
import io.netty.channel.socket.SocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import java.net.InetSocketAddress;
import java.util.List;

/** Netty's own bootstraps, with streams in place of sockets. */
public final class SocketChannels {
  private SocketChannels() {}

  static void serve(EventLoopGroup group, StreamAcceptor acceptor) throws InterruptedException {
    ChannelFactory<ServerSocketChannel> listeners = () -> new StreamServerSocketChannel(acceptor);
    new ServerBootstrap()
        .group(group)
        .channelFactory(listeners)
        .childHandler(new EchoHandler())
        .bind(0) // Only a label: no port is opened.
        .sync();
  }

  static void onConnection(ChannelPipeline connection, StreamAcceptor acceptor) {
    connection.addLast(SessionHandler.server(Config.defaults(), acceptor));
  }

  static Channel call(EventLoopGroup group, SessionHandlerPool pool) throws InterruptedException {
    ChannelFactory<SocketChannel> sockets = () -> new StreamSocketChannel(pool);
    return new Bootstrap()
        .group(group)
        .channelFactory(sockets)
        .disableResolver() // The name is only a label too.
        .handler(new PrintAndClose())
        .connect("echo", 7)
        .sync()
        .channel();
  }

  public static void main(String[] args) throws InterruptedException {
    try (NettyLoopback netty = new NettyLoopback()) {
      StreamAcceptor acceptor = new StreamAcceptor();
      serve(netty.group, acceptor);
      InetSocketAddress address = netty.listen(connection -> onConnection(connection, acceptor));

      Bootstrap tcp = new Bootstrap().group(netty.group).channel(NioSocketChannel.class);
      SessionHandlerPool pool =
          SessionHandlerPool.of(tcp, List.of(address), Config.defaults(), PoolConfig.defaults());
      Channel socket = call(netty.group, pool);
      socket.writeAndFlush(Unpooled.copiedBuffer("hello, socket", UTF_8));
      socket.closeFuture().sync();
      pool.close().sync();
    }
  }

  private static final class PrintAndClose extends SimpleChannelInboundHandler<ByteBuf> {
    @Override
    protected void channelRead0(ChannelHandlerContext ctx, ByteBuf bytes) {
      System.out.println(bytes.toString(UTF_8));
      ctx.close();
    }
  }
}
