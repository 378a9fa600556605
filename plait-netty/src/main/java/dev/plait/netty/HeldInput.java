package dev.plait.netty;

import dev.plait.config.MemoryBudget;
import dev.plait.engine.Engine;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/**
 * Copies of what arrived while the engine was paused. That is usually the rest of one read. But
 * when the peer hangs up, epoll hands over all of the socket's buffer whatever {@code AUTO_READ}
 * says, so anything more counts against the shared budget.
 */
final class HeldInput {
  /** With room for the TLS record that the read before had left unfinished. */
  private static final int ONE_READ = ParentOptions.MAX_READ + 32 * 1024;

  private final ArrayDeque<ByteBuffer> copies = new ArrayDeque<>(1);
  private final @Nullable MemoryBudget budget;
  private long size;

  HeldInput(@Nullable MemoryBudget budget) {
    this.budget = budget;
  }

  boolean isEmpty() {
    return copies.isEmpty();
  }

  /** Returns false, and keeps nothing, if the budget has no room. */
  boolean add(ByteBuffer bytes) {
    long cost = costOf(size + bytes.remaining()) - costOf(size);
    if (budget != null && !isEmpty() && cost > Math.max(0, budget.limit() - budget.used())) {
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
    return Math.max(0, size - ONE_READ);
  }
}
