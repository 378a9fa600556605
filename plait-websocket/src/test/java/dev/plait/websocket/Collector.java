package dev.plait.websocket;

import dev.plait.netty.StreamChannel;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.channel.ChannelHandler.Sharable;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import java.io.ByteArrayOutputStream;
import java.util.concurrent.CompletableFuture;

/** Keeps all that one stream brings. */
@Sharable
final class Collector extends SimpleChannelInboundHandler<ByteBuf> {
  final CompletableFuture<StreamChannel> stream = new CompletableFuture<>();
  final CompletableFuture<byte[]> whole = new CompletableFuture<>();
  final ByteArrayOutputStream soFar = new ByteArrayOutputStream();

  private final boolean reading;

  Collector() {
    this(true);
  }

  Collector(boolean reading) {
    this.reading = reading;
  }

  @Override
  public void handlerAdded(ChannelHandlerContext ctx) {
    ctx.channel().config().setAutoRead(reading);
    stream.complete((StreamChannel) ctx.channel());
  }

  @Override
  protected void channelRead0(ChannelHandlerContext ctx, ByteBuf bytes) {
    soFar.writeBytes(ByteBufUtil.getBytes(bytes));
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext ctx, Throwable cause) {
    whole.completeExceptionally(cause);
  }

  @Override
  public void channelInactive(ChannelHandlerContext ctx) {
    whole.complete(soFar.toByteArray());
  }
}
