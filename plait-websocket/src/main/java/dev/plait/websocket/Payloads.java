package dev.plait.websocket;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import org.jspecify.annotations.Nullable;

/**
 * Passes the payload of one read up the pipeline. Small pieces are joined, since a paused session
 * keeps an object for each, and a peer could send a message for every byte.
 */
final class Payloads {
  private static final int MIN_SLICE = 1024;

  private final ChannelHandlerContext ctx;
  private @Nullable ByteBuf joined;

  Payloads(ChannelHandlerContext ctx) {
    this.ctx = ctx;
  }

  void add(ByteBuf in, int index, int length) {
    boolean alone = joined == null && index + length == in.writerIndex();
    if (length >= MIN_SLICE || alone) {
      flush();
      ctx.fireChannelRead(in.retainedSlice(index, length));
    } else {
      joined = joined == null ? ctx.alloc().heapBuffer(length) : joined;
      joined.writeBytes(in, index, length);
    }
  }

  void flush() {
    ByteBuf bytes = joined;
    if (bytes != null) {
      joined = null;
      ctx.fireChannelRead(bytes);
    }
  }
}
