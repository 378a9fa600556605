package dev.plait.netty.support;

import io.netty.buffer.ByteBuf;
import java.nio.ByteBuffer;
import java.nio.channels.WritableByteChannel;

/** What a file region takes for the socket: a chunk, which is full at {@code limit} bytes. */
public record RegionSink(ByteBuf chunk, int limit) implements WritableByteChannel {
  @Override
  public int write(ByteBuffer bytes) {
    int end = bytes.limit();
    int count = Math.min(bytes.remaining(), limit - chunk.readableBytes());
    chunk.writeBytes(bytes.limit(bytes.position() + count));
    bytes.limit(end);
    return count;
  }

  public boolean isFull() {
    return chunk.readableBytes() == limit;
  }

  @Override
  public boolean isOpen() {
    return true;
  }

  @Override
  public void close() {}
}
