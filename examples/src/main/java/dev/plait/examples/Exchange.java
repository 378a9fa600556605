package dev.plait.examples;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.plait.netty.SessionHandler;
import dev.plait.netty.StreamChannel;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import java.io.ByteArrayOutputStream;
import java.util.concurrent.CompletableFuture;

/** Sends a request on a new stream, and collects the reply up to the end of the stream. */
final class Exchange extends SimpleChannelInboundHandler<ByteBuf> {
  private final ByteArrayOutputStream received = new ByteArrayOutputStream();
  private final CompletableFuture<String> reply = new CompletableFuture<>();

  private Exchange() {}

  static String over(SessionHandler session, String request) throws InterruptedException {
    Exchange exchange = new Exchange();
    StreamChannel stream = session.open(exchange).sync().getNow();
    stream.write(ByteBufUtil.writeUtf8(stream.alloc(), request), stream.voidPromise());
    stream.shutdownOutput().sync();
    return exchange.reply.join();
  }

  @Override
  protected void channelRead0(ChannelHandlerContext ctx, ByteBuf bytes) {
    received.writeBytes(ByteBufUtil.getBytes(bytes));
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext ctx, Throwable cause) {
    reply.completeExceptionally(cause);
    ((StreamChannel) ctx.channel()).reset(0);
  }

  @Override
  public void channelInactive(ChannelHandlerContext ctx) {
    reply.complete(received.toString(UTF_8));
  }
}
