package dev.plait.cli.bench;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import java.io.IOException;
import java.util.function.Consumer;

/** Sends numbered messages to the echo service and checks what comes back. */
abstract class NettyCaller extends NettyWorker {
  private final ByteBuf request =
      Unpooled.wrappedBuffer(new byte[1 + Service.MESSAGE_SIZE]).setByte(0, Service.ECHO);
  private long number;
  private int received;

  NettyCaller(Consumer<Throwable> onFailure) {
    super(onFailure);
  }

  abstract void echoed(ChannelHandlerContext ctx);

  /** Sends the next message; the first has the request before it. */
  final void send(ChannelHandlerContext ctx) {
    // Each differs, so that an old echo cannot pass for the next.
    request.setLong(1, ++number).readerIndex(number == 1 ? 0 : 1);
    received = 0;
    ctx.writeAndFlush(request.retain(), ctx.voidPromise());
  }

  @Override
  public final void channelActive(ChannelHandlerContext ctx) {
    send(ctx);
  }

  @Override
  final void read(ChannelHandlerContext ctx, ByteBuf input) throws IOException {
    int length = input.readableBytes();
    if (!ByteBufUtil.equals(input, input.readerIndex(), request, 1 + received, length)) {
      throw new IOException("an echo differs from what was sent");
    }
    received += length;
    if (received == Service.MESSAGE_SIZE) {
      echoed(ctx);
    }
  }
}
