package dev.plait.examples;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.plait.Session;
import dev.plait.SessionPool;
import dev.plait.Stream;
import dev.plait.config.Config;
import dev.plait.netty.SessionHandlerPool;
import dev.plait.netty.StreamChannel;
import dev.plait.pool.PoolConfig;
import io.netty.bootstrap.Bootstrap;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.util.concurrent.Future;
import java.io.IOException;
import java.net.SocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** Both drivers' pools, against a server that retires each session after one request. */
public final class Pooled {
  private Pooled() {}

  public static void main(String[] args) throws IOException, InterruptedException {
    try (ServerSocketChannel listener = ServerSocketChannel.open().bind(Loopback.FREE_PORT)) {
      new Thread(() -> serve(listener)).start();
      List<SocketAddress> servers = List.of(listener.getLocalAddress());
      blocking(servers, Config.defaults());

      EventLoopGroup group = new MultiThreadIoEventLoopGroup(1, NioIoHandler.newFactory());
      try {
        netty(group, servers, Config.defaults());
      } finally {
        group.shutdownGracefully(0, 1, TimeUnit.SECONDS).sync();
      }
    }
  }

  private static void blocking(List<SocketAddress> servers, Config config) throws IOException {
    try (SessionPool pool = SessionPool.of(servers, config, PoolConfig.builder().size(8).build());
        Stream stream = pool.open()) {
      stream.outputStream().write("hello".getBytes(UTF_8));
      stream.shutdownOutput();
      System.out.println(new String(stream.inputStream().readAllBytes(), UTF_8));
    }
  }

  private static void netty(EventLoopGroup group, List<SocketAddress> servers, Config config)
      throws InterruptedException {
    Bootstrap bootstrap = new Bootstrap().group(group).channel(NioSocketChannel.class);
    SessionHandlerPool pool =
        SessionHandlerPool.of(bootstrap, servers, config, PoolConfig.defaults());
    Future<StreamChannel> opened = pool.open(new Printer());

    StreamChannel stream = opened.sync().getNow();
    stream.writeAndFlush(Unpooled.copiedBuffer("hello, Netty", UTF_8)).sync();
    stream.shutdownOutput().sync();
    pool.drain().sync();
  }

  private static final class Printer extends SimpleChannelInboundHandler<ByteBuf> {
    @Override
    protected void channelRead0(ChannelHandlerContext ctx, ByteBuf reply) {
      System.out.println(reply.toString(UTF_8));
    }
  }

  private static void serve(ServerSocketChannel listener) {
    while (listener.isOpen()) {
      try (Session session = Session.server(listener.accept())) {
        try (Stream stream = session.accept()) {
          stream.outputStream().write(stream.inputStream().readAllBytes());
        }
        retire(session);
      } catch (IOException expected) {
        // The client left first, or the listener was closed.
      }
    }
  }

  private static void retire(Session session) throws IOException {
    session.goAway();
    session.ping(); // Every stream that the client opened before it heard has now arrived.
    session.drain().join();
  }
}
