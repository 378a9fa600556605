package dev.plait.transport;

import java.nio.ByteBuffer;
import java.util.ArrayDeque;

/**
 * Buffers for batches of TLS records, borrowed only while bytes pass. They are on the heap because
 * Java's ciphers copy direct buffers. At most 8.5 MiB are kept between uses.
 */
final class RecordBuffers {
  /** Room for the largest record, with the margin that SSLEngine demands. */
  static final int RECORD = 17 * 1024;

  private static final int BATCH = 16 * RECORD;
  private static final int MAX_FREE = 32;
  private static final ArrayDeque<ByteBuffer> FREE = new ArrayDeque<>();

  private RecordBuffers() {}

  static synchronized ByteBuffer take() {
    return FREE.isEmpty() ? ByteBuffer.allocate(BATCH) : FREE.pop().clear();
  }

  static synchronized void giveBack(ByteBuffer buffer) {
    if (FREE.size() < MAX_FREE) {
      FREE.push(buffer);
    }
  }
}
