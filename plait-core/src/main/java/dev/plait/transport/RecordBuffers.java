package dev.plait.transport;

import java.nio.ByteBuffer;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * Buffers for TLS records, borrowed only while bytes pass. They are on the heap because Java's
 * ciphers copy direct buffers. At most 9 MiB are kept between uses. There is no lock, since an I/O
 * thread must not queue behind a virtual thread that has no carrier.
 */
final class RecordBuffers {
  /** Room for the largest record, with the margin that SSLEngine demands. */
  static final int RECORD = 17 * 1024;

  static final RecordBuffers SINGLES = new RecordBuffers(RECORD);
  static final RecordBuffers BATCHES = new RecordBuffers(16 * RECORD);

  private static final int MAX_FREE = 31;

  private final int size;
  private final AtomicReferenceArray<@Nullable ByteBuffer> free =
      new AtomicReferenceArray<>(MAX_FREE);

  private RecordBuffers(int size) {
    this.size = size;
  }

  ByteBuffer take() {
    for (int slot = 0; slot < MAX_FREE; slot++) {
      ByteBuffer buffer = free.get(slot);
      if (buffer != null && free.compareAndSet(slot, buffer, null)) {
        return buffer.clear();
      }
    }
    return ByteBuffer.allocate(size);
  }

  boolean fits(ByteBuffer buffer) {
    return buffer.capacity() == size;
  }

  /** Ignores a buffer of another size. */
  void giveBack(ByteBuffer buffer) {
    for (int slot = 0; slot < MAX_FREE && fits(buffer); slot++) {
      if (free.get(slot) == null && free.compareAndSet(slot, null, buffer)) {
        return;
      }
    }
  }
}
