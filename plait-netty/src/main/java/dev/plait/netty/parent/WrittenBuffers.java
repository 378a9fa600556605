package dev.plait.netty.parent;

import io.netty.util.IllegalReferenceCountException;
import io.netty.util.ReferenceCountUtil;
import io.netty.util.ReferenceCounted;

/**
 * Keeps a written buffer or file region alive with a second reference. A socket has mostly copied a
 * buffer by the time that a handler wrongly releases it, but a stream reads it later, when the pool
 * may have given its memory to another stream.
 */
public final class WrittenBuffers {
  private static final int REFERENCES = 2;

  private WrittenBuffers() {}

  /** Adds to the reference that came with the write. Throws if the buffer is already freed. */
  public static void hold(ReferenceCounted bytes) {
    liveCount(bytes);
    bytes.retain();
  }

  /** Makes up for a stray release. Throws if the buffer was freed all the same. */
  public static void check(ReferenceCounted bytes) {
    // The count of an unreleasable buffer never moves.
    if (liveCount(bytes) < REFERENCES && bytes.retain().refCnt() >= REFERENCES) {
      System.getLogger("dev.plait.netty.StreamChannel")
          .log(
              System.Logger.Level.WARNING,
              "a buffer was released after it was written to a stream; is a retain() missing?");
    }
  }

  /** Never throws. Call it only once the parent has let go of its slices, which count too. */
  static void release(ReferenceCounted bytes) {
    int count = Math.min(bytes.refCnt(), REFERENCES);
    if (count > 0) {
      ReferenceCountUtil.safeRelease(bytes, count);
    }
  }

  private static int liveCount(ReferenceCounted bytes) {
    int count = bytes.refCnt();
    if (count == 0) {
      throw new IllegalReferenceCountException("a written buffer has already been released");
    }
    return count;
  }
}
