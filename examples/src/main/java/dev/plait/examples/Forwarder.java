package dev.plait.examples;

import io.netty.bootstrap.Bootstrap;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelInitializer;

/** Joins each accepted channel to a new one, until either closes. It passes on no half-close. */
final class Forwarder extends ChannelInitializer<Channel> {
  private final Bootstrap onward;

  /** Takes a bootstrap that has a channel type and a remote address. */
  Forwarder(Bootstrap onward) {
    this.onward = onward;
  }

  @Override
  protected void initChannel(Channel accepted) {
    accepted.config().setAutoRead(false); // Its bytes have nowhere to go yet.
    ChannelFuture dial = onward.clone(accepted.eventLoop()).handler(new CopyTo(accepted)).connect();
    accepted.pipeline().addLast(new CopyTo(dial.channel()));
    dial.addListener(
        done -> {
          if (done.isSuccess()) {
            accepted.config().setAutoRead(true);
          } else {
            accepted.pipeline().fireExceptionCaught(done.cause());
          }
        });
  }

  private static final class CopyTo extends ChannelInboundHandlerAdapter {
    private final Channel other;

    CopyTo(Channel other) {
      this.other = other;
    }

    @Override
    public void channelRead(ChannelHandlerContext ctx, Object bytes) {
      other.writeAndFlush(bytes).addListener(ChannelFutureListener.CLOSE_ON_FAILURE);
    }

    @Override
    public void channelWritabilityChanged(ChannelHandlerContext ctx) {
      other.config().setAutoRead(ctx.channel().isWritable());
    }

    @Override
    public void channelInactive(ChannelHandlerContext ctx) {
      other.writeAndFlush(Unpooled.EMPTY_BUFFER).addListener(ChannelFutureListener.CLOSE);
    }

    @Override
    public void exceptionCaught(ChannelHandlerContext ctx, Throwable cause) {
      System.err.println("forwarding failed: " + cause);
      ctx.close();
    }
  }
}
