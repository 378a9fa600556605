package dev.plait.netty.parent;

import dev.plait.engine.Engine;
import dev.plait.engine.memory.InputAccount;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;

/**
 * Copies of what arrived while the engine was paused. That is usually the rest of one read. But
 * when the peer hangs up, epoll hands over all of the socket's buffer whatever {@code AUTO_READ}
 * says, and that is kept only while the engine's memory account has room.
 */
final class HeldInput {
  /** Ample for a TLS record that one read leaves unfinished and the next completes. */
  private static final int CARRIED_OVER = 32 * 1024;

  private final ArrayDeque<ByteBuffer> copies = new ArrayDeque<>(1);
  private final InputAccount account;
  private long size;

  /** A handler below may pass one read on in many pieces, which are never turned down. */
  private long restOfRead;

  HeldInput(Engine engine) {
    account = new InputAccount(engine);
  }

  boolean isEmpty() {
    return copies.isEmpty();
  }

  /** Returns false, and keeps nothing, if the budget has no room. */
  boolean add(ByteBuffer bytes, int readSize) {
    restOfRead = isEmpty() ? readSize + CARRIED_OVER : restOfRead - bytes.remaining();
    if (restOfRead < 0 && !account.affords(bytes.remaining())) {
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
    size = newSize;
    account.keep(size);
  }
}
