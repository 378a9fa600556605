package dev.plait.transport;

import java.util.concurrent.atomic.AtomicInteger;

/**
 * How many bytes one thread may pass to a blocking read or write. The JDK copies them through
 * direct memory, which the thread then keeps, so all such threads grow from one allowance.
 */
final class CallSize {
  private static final int SMALLEST = 4 * 1024;

  /** The most that the JDK's sockets move at once. */
  private static final int LARGEST = 128 * 1024;

  /** A thread grows only while the allowance is this many times its size, to leave some for all. */
  private static final int SHARE = 16;

  private static final AtomicInteger ALLOWANCE = new AtomicInteger(3 << 20);

  /** What this has taken from the allowance, or -1 once it has given that back. */
  private final AtomicInteger extra = new AtomicInteger();

  int limit(int wanted) {
    return Math.min(wanted, SMALLEST + Math.max(0, extra.get()));
  }

  /** Notes how many bytes a call moved. After a full one, the next may move twice as many. */
  void used(int count) {
    int taken = extra.get();
    int size = SMALLEST + taken;
    if (taken >= 0
        && count == size
        && size < LARGEST
        && ALLOWANCE.get() >= SHARE * size
        && extra.compareAndSet(taken, taken + size)) {
      ALLOWANCE.addAndGet(-size);
    }
  }

  /** The thread is about to end. */
  void release() {
    ALLOWANCE.addAndGet(Math.max(0, extra.getAndSet(-1)));
  }
}
