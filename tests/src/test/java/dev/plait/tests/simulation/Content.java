package dev.plait.tests.simulation;

import java.nio.ByteBuffer;
import java.util.Random;

/** The bytes of each direction of each stream, as a function of the offset. */
final class Content {
  static final int LONGEST_SLICE = 1 << 19;

  /** A prime, so that no slip by a chunk, frame or window lands on the same bytes. */
  private static final int PERIOD = 65_521;

  private static final byte[] BYTES = new byte[PERIOD + LONGEST_SLICE];

  static {
    new Random(1).nextBytes(BYTES);
    for (int i = PERIOD; i < BYTES.length; i++) {
      BYTES[i] = BYTES[i - PERIOD];
    }
  }

  private Content() {}

  static ByteBuffer slice(long streamId, boolean fromClient, long offset, int length) {
    long start = (2 * streamId + (fromClient ? 1 : 0)) * 7919 + offset;
    return ByteBuffer.wrap(BYTES, (int) (start % PERIOD), length);
  }
}
