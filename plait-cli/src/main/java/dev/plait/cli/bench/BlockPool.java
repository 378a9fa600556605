package dev.plait.cli.bench;

import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/** The large buffers that all of a server's streams share: 16 MiB at most. Thread-safe. */
final class BlockPool {
  private static final int MAX_BLOCKS = 256;

  private final ArrayDeque<ByteBuffer> free = new ArrayDeque<>();
  private int made;

  /** Returns null when all are lent out. */
  synchronized @Nullable ByteBuffer take() {
    if (free.isEmpty() && made < MAX_BLOCKS) {
      made++;
      return ByteBuffer.allocate(Service.BLOCK_SIZE);
    }
    return free.pollFirst();
  }

  synchronized void giveBack(ByteBuffer block) {
    free.addFirst(block);
  }
}
