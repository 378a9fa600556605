package dev.plait.netty;

import dev.plait.config.MemoryBudget;
import dev.plait.engine.Engine;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/**
 * Copies of what arrived while the engine was paused. That is usually the rest of one read. But
 * when the peer hangs up, epoll hands over all of the socket's buffer whatever {@code AUTO_READ}
 * says, and that is kept only while the shared budget has room.
 */
final class HeldInput {
  /** Ample for a TLS record that one read leaves unfinished and the next completes. */
  private static final int CARRIED_OVER = 32 * 1024;

  /** All that a pause must keep when the budget is spent. */
  private static final int UNCHARGED = 2 * ReadSizes.WHEN_SHORT_OF_MEMORY + CARRIED_OVER;

  private final ArrayDeque<ByteBuffer> copies = new ArrayDeque<>(1);
  private final @Nullable MemoryBudget budget;
  private long size;

  /** A handler below may pass one read on in many pieces, which are never turned down. */
  private long restOfRead;

  HeldInput(@Nullable MemoryBudget budget) {
    this.budget = budget;
  }

  boolean isEmpty() {
    return copies.isEmpty();
  }

  /** Returns false, and keeps nothing, if the budget has no room. */
  boolean add(ByteBuffer bytes, int readSize) {
    restOfRead = isEmpty() ? readSize + CARRIED_OVER : restOfRead - bytes.remaining();
    if (restOfRead < 0 && budget != null && bytes.remaining() > budget.limit() - budget.used()) {
      return false;
    }
    copies.add(ByteBuffer.allocate(bytes.remaining()).put(bytes).flip());
    resize(size + copies.getLast().capacity());
    return true;
  }

  void offerFirst(Engine engine, long now) {
    engine.receive(copies.element(), now);
    if (!engine.isPaused()) {
      resize(size - copies.remove().capacity());
    }
  }

  void clear() {
    copies.clear();
    resize(0);
  }

  private void resize(long newSize) {
    if (budget != null) {
      budget.charge(costOf(newSize) - costOf(size));
    }
    size = newSize;
  }

  private static long costOf(long size) {
    return Math.max(0, size - UNCHARGED);
  }
}
