package dev.plait.examples;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.plait.Session;
import dev.plait.Stream;
import dev.plait.config.Config;
import dev.plait.netty.SessionHandler;
import dev.plait.netty.StreamSetup;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.ChannelOption;
import io.netty.channel.ChannelPipeline;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import java.io.IOException;

/** A Netty server that answers some time after the end of each request, and a blocking client. */
public final class LateReply {
  private LateReply() {}

  static void serve(ChannelPipeline connection) {
    ChannelHandler eachStream =
        new ChannelInitializer<>() {
          @Override
          protected void initChannel(Channel stream) {
            stream.pipeline().addLast(new Counter());
          }
        };
    StreamSetup inbound =
        StreamSetup.halfClosing(eachStream)
            .option(ChannelOption.WRITE_BUFFER_WATER_MARK, new WriteBufferWaterMark(8192, 16384));
    connection.addLast(SessionHandler.server(Config.defaults(), inbound));
  }

  private static final class Counter extends SimpleChannelInboundHandler<ByteBuf> {
    private long count;

    @Override
    protected void channelRead0(ChannelHandlerContext ctx, ByteBuf bytes) {
      count += bytes.readableBytes();
    }

    @Override
    public void userEventTriggered(ChannelHandlerContext ctx, Object event) {
      if (event instanceof ChannelInputShutdownEvent) { // The request is complete.
        ctx.executor().schedule(() -> reply(ctx), 20, MILLISECONDS);
      }
    }

    private void reply(ChannelHandlerContext ctx) {
      ctx.write(ByteBufUtil.writeUtf8(ctx.alloc(), count + " bytes"));
      ctx.close(); // Sends what was written, and then the end of the stream.
    }
  }

  public static void main(String[] args) throws IOException, InterruptedException {
    try (NettyLoopback netty = new NettyLoopback();
        Session session = Session.connect(netty.listen(LateReply::serve));
        Stream stream = session.open()) {
      stream.outputStream().write("hello".getBytes(UTF_8));
      stream.shutdownOutput();
      System.out.println(new String(stream.inputStream().readAllBytes(), UTF_8));
    }
  }
}
