package dev.plait.cli.bench;

import dev.plait.netty.SessionHandler;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import java.io.EOFException;
import java.io.IOException;
import java.util.function.Consumer;

/** The client's side of one stream. Any end but {@link #finish} is a failure. */
abstract class NettyWorker extends ChannelInboundHandlerAdapter {
  private final Consumer<Throwable> onFailure;
  private boolean finished;

  NettyWorker(Consumer<Throwable> onFailure) {
    this.onFailure = onFailure;
  }

  abstract void read(ChannelHandlerContext ctx, ByteBuf input) throws IOException;

  final void start(SessionHandler session) {
    session
        .open(this)
        .addListener(
            opened -> {
              if (!opened.isSuccess()) {
                onFailure.accept(opened.cause());
              }
            });
  }

  final void finish(ChannelHandlerContext ctx) {
    finished = true;
    ctx.close();
  }

  @Override
  public final void channelRead(ChannelHandlerContext ctx, Object message) throws IOException {
    ByteBuf input = (ByteBuf) message;
    try {
      read(ctx, input);
    } finally {
      input.release();
    }
  }

  @Override
  public final void exceptionCaught(ChannelHandlerContext ctx, Throwable cause) {
    onFailure.accept(cause);
    finish(ctx);
  }

  @Override
  public final void channelInactive(ChannelHandlerContext ctx) {
    if (!finished) {
      onFailure.accept(
          new EOFException("a stream ended before its answer; is the peer a bench server?"));
    }
  }
}
