package dev.plait.transport;

import java.nio.ByteBuffer;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicLong;

/**
 * The part of a batch that a full socket or a paused engine did not take. It may wait for minutes,
 * so it moves to the heap and frees its {@link SocketBuffers socket buffer} for others.
 */
public final class Leftover {
  /** On a fast link the rest goes out a moment later, so a few leftovers are spared the copy. */
  private static final Semaphore MAY_STAY = new Semaphore(2);

  /** With this much waiting on the heap, over all sessions, further batches are small. */
  private static final long HEAP_LIMIT = Math.min(16 << 20, Runtime.getRuntime().maxMemory() / 16);

  private static final AtomicLong ON_HEAP = new AtomicLong();

  public final ByteBuffer bytes;

  /** Takes over a socket buffer. */
  public Leftover(ByteBuffer batch) {
    if (batch.capacity() == SocketBuffers.LARGE && MAY_STAY.tryAcquire()) {
      bytes = batch;
      return;
    }
    try {
      bytes = ByteBuffer.allocate(batch.remaining()).put(batch).flip();
      ON_HEAP.addAndGet(bytes.capacity());
    } finally {
      SocketBuffers.giveBack(batch);
    }
  }

  /** Borrows a socket buffer, limited to as much as may be left over. */
  public static ByteBuffer newBatch() {
    ByteBuffer buffer = SocketBuffers.take();
    return ON_HEAP.get() < HEAP_LIMIT ? buffer : buffer.limit(SocketBuffers.HEAP);
  }

  public void release() {
    if (bytes.isDirect()) {
      SocketBuffers.giveBack(bytes);
      MAY_STAY.release();
    } else {
      ON_HEAP.addAndGet(-bytes.capacity());
    }
  }
}
