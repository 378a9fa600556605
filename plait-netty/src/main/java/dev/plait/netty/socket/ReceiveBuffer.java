package dev.plait.netty.socket;

import io.netty.buffer.ByteBuf;
import java.util.ArrayDeque;

/** What a stream has read and its socket channel has not. Thread-safe. */
final class ReceiveBuffer {
  /** Counted for each buffer, so that tiny ones cannot pile up. */
  private static final int BUFFER_OVERHEAD = 96;

  private final ArrayDeque<ByteBuf> buffers = new ArrayDeque<>(1);
  private int held;
  private boolean discarding;

  synchronized void add(ByteBuf bytes) {
    if (discarding) {
      bytes.release();
    } else {
      buffers.add(bytes);
      held += bytes.readableBytes() + BUFFER_OVERHEAD;
    }
  }

  synchronized int held() {
    return held;
  }

  /** Returns how many bytes it moved. */
  synchronized int moveTo(ByteBuf destination) {
    int start = destination.writerIndex();
    while (destination.isWritable() && !buffers.isEmpty()) {
      ByteBuf first = buffers.element();
      int count = Math.min(first.readableBytes(), destination.writableBytes());
      destination.writeBytes(first, count);
      held -= count;
      if (!first.isReadable()) {
        buffers.remove().release();
        held -= BUFFER_OVERHEAD;
      }
    }
    return destination.writerIndex() - start;
  }

  /** Drops what it has, and all that comes later. */
  synchronized void discard() {
    discarding = true;
    buffers.forEach(ByteBuf::release);
    buffers.clear();
    held = 0;
  }
}
