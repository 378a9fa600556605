package dev.plait.examples;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.plait.config.Config;
import dev.plait.netty.SessionHandler;
import dev.plait.netty.StreamBootstrap;
import dev.plait.netty.StreamChannel;
import dev.plait.netty.Upload;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOption;
import io.netty.channel.ChannelPipeline;
import io.netty.channel.SimpleChannelInboundHandler;
import java.net.InetSocketAddress;

/** An echo server and its client on Netty: a stream with options, a ping, and draining. */
public final class NettyTour {
  private NettyTour() {}

  static void serve(ChannelPipeline connection) {
    ChannelHandler inbound = new EchoHandler(); // Or a ChannelInitializer.
    connection.addLast(SessionHandler.server(Config.defaults(), inbound));
  }

  public static void main(String[] args) throws InterruptedException {
    try (NettyLoopback netty = new NettyLoopback()) {
      InetSocketAddress address = netty.listen(NettyTour::serve);
      SessionHandler session = SessionHandler.client(Config.defaults());
      netty.dial(address, connection -> connection.addLast(session));

      StreamChannel stream =
          new StreamBootstrap(session)
              .option(ChannelOption.ALLOW_HALF_CLOSURE, true)
              .handler(new Printer())
              .open()
              .sync()
              .getNow();
      try (Upload request = stream.upload()) {
        request.write(Unpooled.copiedBuffer("hello", UTF_8));
        request.finish().sync(); // An exception before this line resets the stream.
      }
      stream.whenDelivered().sync();
      stream.closeFuture().sync();

      System.out.println("round trip: " + session.ping().sync().getNow());
      System.out.println("opened: " + session.stats().sync().getNow().streamsOpened());
      session.drain().sync();
    }
  }

  private static final class Printer extends SimpleChannelInboundHandler<ByteBuf> {
    @Override
    protected void channelRead0(ChannelHandlerContext ctx, ByteBuf bytes) {
      System.out.println(bytes.toString(UTF_8));
    }
  }
}
