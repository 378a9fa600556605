package dev.plait.netty.child;

import java.util.ArrayDeque;

/**
 * Takes their write queues from idle streams. The streams that wrote last keep theirs, so that a
 * busy one allocates none.
 */
final class EmptyQueues {
  private static final int MAX_KEPT = 256;

  /** Oldest first. Some may be in use again. */
  private final ArrayDeque<WriteQueue> kept = new ArrayDeque<>(1);

  void add(WriteQueue queue) {
    if (queue.kept) {
      return;
    }
    queue.kept = true;
    kept.add(queue);
    if (kept.size() > MAX_KEPT) {
      WriteQueue oldest = kept.remove();
      oldest.kept = false;
      if (oldest.size() == 0 && oldest.holder != null) {
        oldest.holder.letGoOfQueue();
      }
    }
  }
}
