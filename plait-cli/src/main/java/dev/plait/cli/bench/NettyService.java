package dev.plait.cli.bench;

import dev.plait.netty.StreamChannel;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelInitializer;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import java.io.IOException;

/** The {@link Service} on one stream. */
final class NettyService extends ChannelInboundHandlerAdapter {
  private final NettyEchoes echoes;
  private int headerBytes;
  private byte request;
  private long size;

  private NettyService(NettyEchoes echoes) {
    this.echoes = echoes;
  }

  /** Returns the handler for the streams of one connection. */
  static ChannelHandler initializer(NettyEchoes echoes) {
    return new ChannelInitializer<StreamChannel>() {
      @Override
      protected void initChannel(StreamChannel stream) {
        stream.config().setAllowHalfClosure(true);
        stream.pipeline().addLast("service", new NettyService(echoes));
      }
    };
  }

  @Override
  public void channelRead(ChannelHandlerContext ctx, Object message) throws IOException {
    ByteBuf input = (ByteBuf) message;
    if (headerBytes == 0) {
      request = input.readByte();
      headerBytes = 1;
    }
    if (request == Service.ECHO) {
      echoes.send(ctx, input);
      return;
    }
    try {
      transfer(ctx, input);
    } finally {
      input.release();
    }
  }

  private void transfer(ChannelHandlerContext ctx, ByteBuf input) throws IOException {
    if (request != Service.UPLOAD && request != Service.DOWNLOAD) {
      throw new IOException("unknown request " + request);
    }
    for (; headerBytes < Service.HEADER_SIZE && input.isReadable(); headerBytes++) {
      size = (size << Byte.SIZE) | input.readUnsignedByte();
    }
    if (size < 0) {
      throw new IOException("a size of " + Long.toUnsignedString(size) + " is out of range");
    }
    if (isDownloading()) {
      // As in the other servers, whatever follows the request stays unread.
      ctx.channel().config().setAutoRead(false);
      download(ctx);
    } else if (headerBytes == Service.HEADER_SIZE) {
      size -= input.readableBytes();
      if (size <= 0) {
        ctx.writeAndFlush(ctx.alloc().ioBuffer(1).writeByte(Service.RECEIPT), ctx.voidPromise());
        ctx.close();
      }
    }
  }

  private boolean isDownloading() {
    return request == Service.DOWNLOAD && headerBytes == Service.HEADER_SIZE;
  }

  private void download(ChannelHandlerContext ctx) {
    while (size > 0 && ctx.channel().isWritable()) {
      int length = (int) Math.min(size, Service.BLOCK_SIZE);
      size -= length;
      ctx.writeAndFlush(NettyDriver.zeros(length), ctx.voidPromise());
    }
    if (size == 0) {
      ctx.close();
    }
  }

  @Override
  public void channelWritabilityChanged(ChannelHandlerContext ctx) {
    boolean writable = ctx.channel().isWritable();
    if (request == Service.ECHO) {
      ctx.channel().config().setAutoRead(writable);
    } else if (writable && isDownloading()) {
      download(ctx);
    }
  }

  @Override
  public void userEventTriggered(ChannelHandlerContext ctx, Object event) {
    if (event instanceof ChannelInputShutdownEvent && !isDownloading()) {
      ctx.close();
    }
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext ctx, Throwable cause) {
    ((StreamChannel) ctx.channel()).reset(0);
  }
}
