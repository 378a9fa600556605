package dev.plait.netty;

import io.netty.buffer.ByteBuf;
import io.netty.util.IllegalReferenceCountException;
import io.netty.util.ReferenceCountUtil;

/**
 * Keeps a written buffer alive with a second reference. A socket has mostly copied a buffer by the
 * time that a handler wrongly releases it, but a stream reads it later, when the pool may have
 * given its memory to another stream.
 */
final class WrittenBuffers {
  private static final int REFERENCES = 2;

  private WrittenBuffers() {}

  /** Adds to the reference that came with the write. Throws if the buffer is already freed. */
  static void hold(ByteBuf bytes) {
    liveCount(bytes);
    bytes.retain();
  }

  /** Makes up for a stray release. Throws if the buffer was freed all the same. */
  static void check(ByteBuf bytes) {
    // The count of an unreleasable buffer never moves.
    if (liveCount(bytes) < REFERENCES && bytes.retain().refCnt() >= REFERENCES) {
      System.getLogger(StreamChannel.class.getName())
          .log(
              System.Logger.Level.WARNING,
              "a buffer was released after it was written to a stream; is a retain() missing?");
    }
  }

  /** Never throws. Call it only once the parent has let go of its slices, which count too. */
  static void release(ByteBuf bytes) {
    int count = Math.min(bytes.refCnt(), REFERENCES);
    if (count > 0) {
      ReferenceCountUtil.safeRelease(bytes, count);
    }
  }

  private static int liveCount(ByteBuf bytes) {
    int count = bytes.refCnt();
    if (count == 0) {
      throw new IllegalReferenceCountException("a written buffer has already been released");
    }
    return count;
  }
}
