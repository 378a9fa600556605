package dev.plait.nettysuite;

import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.channel.socket.DuplexChannel;

/** Passes one channel's bytes, and their end, to another on the same event loop. */
final class Relay extends ChannelInboundHandlerAdapter {
  private final DuplexChannel other;

  private Relay(Channel other) {
    this.other = (DuplexChannel) other;
  }

  static void join(Channel one, Channel other) {
    one.config().setOption(ChannelOption.ALLOW_HALF_CLOSURE, true);
    other.config().setOption(ChannelOption.ALLOW_HALF_CLOSURE, true);
    one.pipeline().addLast(new Relay(other));
    other.pipeline().addLast(new Relay(one));
  }

  @Override
  public void channelRead(ChannelHandlerContext ctx, Object bytes) {
    other.writeAndFlush(bytes);
  }

  @Override
  public void channelWritabilityChanged(ChannelHandlerContext ctx) {
    other.config().setAutoRead(ctx.channel().isWritable());
  }

  @Override
  public void userEventTriggered(ChannelHandlerContext ctx, Object event) {
    if (event instanceof ChannelInputShutdownEvent) {
      other.writeAndFlush(Unpooled.EMPTY_BUFFER).addListener(sent -> other.shutdownOutput());
    }
  }

  @Override
  public void channelInactive(ChannelHandlerContext ctx) {
    other.writeAndFlush(Unpooled.EMPTY_BUFFER).addListener(ChannelFutureListener.CLOSE);
  }
}
