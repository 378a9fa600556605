package dev.plait.cli.tunnel;

import dev.plait.cli.common.NettyTransport;
import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFactory;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.EventLoop;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.ServerChannel;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.SocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.util.concurrent.DefaultThreadFactory;
import io.netty.util.concurrent.Future;
import io.netty.util.concurrent.Promise;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/**
 * Event loops and TCP sockets. A new socket does not read until it is told to.
 *
 * <p>It uses NIO rather than epoll, whose channels ignore back-pressure once the peer has
 * half-closed, and read all that the kernel holds.
 */
final class Network implements AutoCloseable {
  private static final int CONNECT_TIMEOUT_MILLIS = 10_000;

  private final EventLoopGroup loops;

  Network(int threads) {
    loops =
        new MultiThreadIoEventLoopGroup(
            threads, new DefaultThreadFactory("tunnel", true), NioIoHandler.newFactory());
  }

  EventLoop nextLoop() {
    return loops.next();
  }

  /** Binds a listener that hands over sockets not yet registered, once its auto-read is on. */
  static ChannelFuture listen(
      InetSocketAddress address, EventLoop loop, Consumer<SocketChannel> onAccept) {
    ChannelFactory<ServerChannel> factory = () -> NettyTransport.newNioListener(address);
    return new ServerBootstrap()
        .group(loop)
        .channelFactory(factory)
        .option(ChannelOption.AUTO_READ, false)
        .handler(
            new ChannelInboundHandlerAdapter() {
              @Override
              public void channelRead(ChannelHandlerContext context, Object accepted) {
                onAccept.accept((SocketChannel) accepted);
              }
            })
        .childHandler(new Untouched())
        .bind(address);
  }

  /** Puts an accepted socket on {@code loop}, and goes on there. */
  static void adopt(SocketChannel accepted, EventLoop loop, Runnable then) {
    accepted.config().setAutoRead(false);
    loop.register(accepted)
        .addListener(
            registered -> {
              if (registered.isSuccess()) {
                then.run();
              }
            });
  }

  /** Tries each address in turn, and fails as the last one did. */
  static Future<SocketChannel> connect(List<InetSocketAddress> addresses, EventLoop loop) {
    Promise<SocketChannel> connected = loop.newPromise();
    connect(addresses, loop, connected);
    return connected;
  }

  private static void connect(
      List<InetSocketAddress> addresses, EventLoop loop, Promise<SocketChannel> connected) {
    ChannelFuture attempt =
        new Bootstrap()
            .group(loop)
            .channelFactory((ChannelFactory<Channel>) NioSocketChannel::new)
            .disableResolver()
            .option(ChannelOption.AUTO_READ, false)
            .option(ChannelOption.CONNECT_TIMEOUT_MILLIS, CONNECT_TIMEOUT_MILLIS)
            .handler(new Untouched())
            .connect(addresses.get(0));
    attempt.addListener(
        done -> {
          if (done.isSuccess()) {
            connected.setSuccess((SocketChannel) attempt.channel());
          } else if (addresses.size() > 1) {
            connect(addresses.subList(1, addresses.size()), loop, connected);
          } else {
            connected.setFailure(done.cause());
          }
        });
  }

  @Override
  public void close() {
    loops.shutdownGracefully(0, 1, TimeUnit.SECONDS).awaitUninterruptibly();
  }

  private static final class Untouched extends ChannelInitializer<Channel> {
    @Override
    protected void initChannel(Channel channel) {}
  }
}
