package dev.plait.cli.bench;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import java.io.IOException;
import java.util.function.Consumer;

/** Sends numbered messages to the echo service and checks what comes back. */
abstract class NettyCaller extends NettyWorker {
  private long number;
  private int received;

  NettyCaller(Consumer<Throwable> onFailure) {
    super(onFailure);
  }

  abstract void echoed(ChannelHandlerContext ctx);

  /** Sends the next message; the first has the request before it. */
  final void send(ChannelHandlerContext ctx) {
    ByteBuf message = ctx.alloc().ioBuffer(1 + Service.MESSAGE_SIZE);
    if (++number == 1) {
      message.writeByte(Service.ECHO);
    }
    for (int i = 0; i < Service.MESSAGE_SIZE; i += Long.BYTES) {
      message.writeLong(number);
    }
    received = 0;
    ctx.writeAndFlush(message, ctx.voidPromise());
  }

  @Override
  public final void channelActive(ChannelHandlerContext ctx) {
    send(ctx);
  }

  @Override
  final void read(ChannelHandlerContext ctx, ByteBuf input) throws IOException {
    while (input.isReadable()) {
      if (received == Service.MESSAGE_SIZE || !readAndCompare(input)) {
        throw new IOException("an echo differs from what was sent");
      }
    }
    if (received == Service.MESSAGE_SIZE) {
      echoed(ctx);
    }
  }

  private boolean readAndCompare(ByteBuf input) {
    int offset = received % Long.BYTES;
    if (offset == 0 && input.readableBytes() >= Long.BYTES) {
      received += Long.BYTES;
      return input.readLong() == number;
    }
    received++;
    return input.readByte() == (byte) (number >>> (Byte.SIZE * (Long.BYTES - 1 - offset)));
  }
}
