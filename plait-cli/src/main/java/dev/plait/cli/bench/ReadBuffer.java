package dev.plait.cli.bench;

import java.nio.ByteBuffer;

/** What a served stream reads into: a small buffer until a read fills that, then a shared block. */
final class ReadBuffer implements AutoCloseable {
  private static final int SMALL = 512;

  private final BlockPool blocks;
  private ByteBuffer buffer = ByteBuffer.allocate(SMALL);
  private boolean outgrown;
  private boolean borrowed;

  ReadBuffer(BlockPool blocks) {
    this.blocks = blocks;
  }

  /** Returns room for the next read. */
  ByteBuffer empty() {
    ByteBuffer block = outgrown && !borrowed ? blocks.take() : null;
    if (block != null) {
      buffer = block;
      borrowed = true;
    }
    return buffer.clear();
  }

  /** Returns what that read brought. */
  ByteBuffer filled() {
    outgrown = !buffer.hasRemaining();
    return buffer.flip();
  }

  /** No read or write may still use the buffer. */
  @Override
  public void close() {
    if (borrowed) {
      borrowed = false;
      blocks.giveBack(buffer);
    }
  }
}
