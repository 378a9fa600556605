package dev.plait.netty.child;

import java.util.ArrayDeque;

/** Lends write queues, so that an idle stream holds none and a busy one allocates none. */
final class SpareQueues {
  /** How many writes the spare queues may have room for, in all. */
  private static final int MAX_CAPACITY = 1024;

  private final ArrayDeque<WriteQueue> spares = new ArrayDeque<>(1);
  private int capacity;

  WriteQueue take() {
    WriteQueue spare = spares.pollLast();
    if (spare == null) {
      return new WriteQueue();
    }
    capacity -= spare.capacity();
    return spare;
  }

  /** Takes a queue that is empty. */
  void giveBack(WriteQueue queue) {
    if (capacity + queue.capacity() <= MAX_CAPACITY) {
      capacity += queue.capacity();
      spares.add(queue);
    }
  }
}
