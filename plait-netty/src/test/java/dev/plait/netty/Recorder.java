package dev.plait.netty;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import java.io.ByteArrayOutputStream;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;

/** Keeps what the pipeline of a stream, or of a socket, is given. */
class Recorder extends ChannelInboundHandlerAdapter {
  final List<String> events = new CopyOnWriteArrayList<>();
  final ByteArrayOutputStream bytes = new ByteArrayOutputStream();
  final CompletableFuture<Void> inactive = new CompletableFuture<>();
  volatile StreamChannel channel;
  volatile Throwable exception;
  volatile StreamFailedEvent failure;

  /** Waits for the channel to close, and returns what it read or throws what it caught. */
  byte[] readAll() throws Exception {
    inactive.get(30, SECONDS);
    if (exception != null) {
      throw (Exception) exception;
    }
    return bytes.toByteArray();
  }

  @Override
  public void handlerAdded(ChannelHandlerContext ctx) {
    if (ctx.channel() instanceof StreamChannel stream) {
      channel = stream;
    }
  }

  @Override
  public void channelActive(ChannelHandlerContext ctx) {
    events.add("active");
  }

  @Override
  public void channelRead(ChannelHandlerContext ctx, Object message) {
    ByteBuf buffer = (ByteBuf) message;
    bytes.writeBytes(ByteBufUtil.getBytes(buffer));
    buffer.release();
    events.add("read");
  }

  @Override
  public void channelWritabilityChanged(ChannelHandlerContext ctx) {
    events.add(ctx.channel().isWritable() ? "writable" : "unwritable");
  }

  @Override
  public void userEventTriggered(ChannelHandlerContext ctx, Object event) {
    if (event instanceof StreamFailedEvent failed) {
      failure = failed;
      events.add("failed");
    } else if (event instanceof ChannelInputShutdownEvent) {
      events.add("end");
    }
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext ctx, Throwable cause) {
    exception = cause;
    events.add("exception");
  }

  @Override
  public void channelInactive(ChannelHandlerContext ctx) {
    events.add("inactive");
    inactive.complete(null);
  }
}
