package dev.plait.cli.bench;

import dev.plait.config.MemoryBudget;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import java.io.IOException;
import java.util.function.Consumer;

/**
 * Sends one connection's echoes, on its event loop. Writes that wait in a stream's channel are
 * outside the session's budget, and water marks bound them only for each stream, so they get a
 * budget of their own.
 */
final class NettyEchoes {
  /** Each stream may have one write of this size that is not counted. */
  private static final int SMALL = 512;

  private static final int WRITE_OVERHEAD = 256;

  private final MemoryBudget budget;
  private final Consumer<IOException> onOverdraft;
  private long held;
  private boolean overdrawn;

  /** {@code onOverdraft} is called at most once, and must end the connection. */
  NettyEchoes(MemoryBudget budget, Consumer<IOException> onOverdraft) {
    this.budget = budget;
    this.onOverdraft = onOverdraft;
  }

  /** Takes over {@code bytes}. */
  void send(ChannelHandlerContext ctx, ByteBuf bytes) {
    if (bytes.readableBytes() <= SMALL && hasNothingQueued(ctx.channel())) {
      ctx.writeAndFlush(bytes, ctx.voidPromise());
      return;
    }
    try {
      sendCounted(ctx, bytes);
    } finally {
      bytes.release();
    }
  }

  private static boolean hasNothingQueued(Channel stream) {
    return stream.bytesBeforeUnwritable() > stream.config().getWriteBufferHighWaterMark();
  }

  private void sendCounted(ChannelHandlerContext ctx, ByteBuf bytes) {
    if (overdrawn) {
      return;
    }
    if (held >= MemoryBudget.SESSION_FLOOR && budget.used() >= budget.limit()) {
      overdrawn = true;
      onOverdraft.accept(
          new IOException(
              "it has not read "
                  + held
                  + " bytes of echoes, and the server's budget of "
                  + budget.limit()
                  + " bytes for those is full"));
      return;
    }
    // A slice would keep a larger buffer alive than is counted.
    ByteBuf copy = ctx.alloc().ioBuffer(bytes.readableBytes()).writeBytes(bytes);
    long cost = (long) copy.capacity() + WRITE_OVERHEAD;
    charge(cost);
    ctx.writeAndFlush(copy).addListener(sentOrFailed -> charge(-cost));
  }

  private void charge(long bytes) {
    held += bytes;
    budget.charge(bytes);
  }
}
