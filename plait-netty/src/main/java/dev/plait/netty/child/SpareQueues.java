package dev.plait.netty.child;

import java.util.ArrayDeque;

/**
 * Lends write queues, so that idle streams hold none and busy ones allocate none. The streams that
 * wrote last keep theirs, which spares them a trip here for each write.
 */
final class SpareQueues {
  private static final int MAX_KEPT = 128;

  /** How many writes the spare queues may have room for, in all. */
  private static final int MAX_CAPACITY = 1024;

  /** Those that were empty once and were left with their holders, oldest first. */
  private final ArrayDeque<WriteQueue> kept = new ArrayDeque<>(1);

  private final ArrayDeque<WriteQueue> spares = new ArrayDeque<>(1);
  private int capacity;

  WriteQueue lend(WriteQueue.Holder holder) {
    WriteQueue queue = spares.pollLast();
    if (queue == null) {
      queue = new WriteQueue();
    } else {
      capacity -= queue.capacity();
    }
    queue.holder = holder;
    return queue;
  }

  /** Its holder has emptied it. */
  void emptied(WriteQueue queue) {
    if (queue.kept) {
      return;
    }
    queue.kept = true;
    kept.add(queue);
    if (kept.size() > MAX_KEPT) {
      reclaim(kept.remove());
    }
  }

  /** One that is in use again comes back the next time that it is empty. */
  private void reclaim(WriteQueue queue) {
    queue.kept = false;
    if (queue.size() > 0) {
      return;
    }
    if (queue.holder != null) {
      queue.holder.letGoOfQueue();
    }
    if (capacity + queue.capacity() <= MAX_CAPACITY) {
      capacity += queue.capacity();
      spares.add(queue);
    }
  }
}
