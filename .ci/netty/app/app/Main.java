package app;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.SECONDS;

import dev.plait.config.Config;
import dev.plait.netty.SessionHandler;
import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.nio.NioEventLoopGroup;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import java.net.InetAddress;
import java.util.concurrent.CompletableFuture;

/** A user's modular program, which sends a greeting through one stream. */
public final class Main {
  private static final String GREETING = "hello";

  private Main() {}

  @SuppressWarnings("deprecation") // Netty 4.1 has no other group.
  public static void main(String[] args) throws Exception {
    EventLoopGroup loop = new NioEventLoopGroup(1);
    try {
      Receiver receiver = new Receiver();
      Channel listener =
          new ServerBootstrap()
              .group(loop)
              .channel(NioServerSocketChannel.class)
              .childHandler(SessionHandler.server(Config.defaults(), receiver))
              .bind(InetAddress.getLoopbackAddress(), 0)
              .sync()
              .channel();
      SessionHandler client = SessionHandler.client(Config.defaults());
      new Bootstrap()
          .group(loop)
          .channel(NioSocketChannel.class)
          .handler(client)
          .connect(listener.localAddress())
          .sync();
      Channel stream = client.open(new ChannelInboundHandlerAdapter()).get(30, SECONDS);
      stream.write(Unpooled.copiedBuffer(GREETING, UTF_8));
      stream.close();
      String received = receiver.whole.get(30, SECONDS);
      if (!received.equals(GREETING)) {
        throw new AssertionError("received '" + received + "'");
      }
      System.out.println(received + " through " + SessionHandler.class.getModule());
    } finally {
      loop.shutdownGracefully(0, 10, SECONDS);
    }
  }

  private static final class Receiver extends SimpleChannelInboundHandler<ByteBuf> {
    final CompletableFuture<String> whole = new CompletableFuture<>();
    private final StringBuilder text = new StringBuilder();

    @Override
    protected void channelRead0(ChannelHandlerContext ctx, ByteBuf bytes) {
      text.append(bytes.toString(UTF_8));
    }

    @Override
    public void channelInactive(ChannelHandlerContext ctx) {
      whole.complete(text.toString());
    }
  }
}
