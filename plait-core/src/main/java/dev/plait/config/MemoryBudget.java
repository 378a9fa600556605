package dev.plait.config;

import java.util.concurrent.atomic.AtomicLong;

/**
 * A limit on memory that several sessions share. Thread-safe; no call blocks. It counts buffered
 * stream data, and about 1 KiB for each stream past a session's first 64. Once it is spent, such
 * streams of the peer's are refused.
 *
 * <p>So that greedy peers cannot starve an honest one, each session may hold {@value
 * #SESSION_FLOOR} bytes even when the budget is spent. The total therefore stays under the limit
 * plus that much for each session.
 *
 * @see Config.Builder#sharedBudget
 */
public final class MemoryBudget {
  /** The bytes that a session may hold whatever the state of its shared budget. */
  public static final int SESSION_FLOOR = 128 * 1024;

  private final long limit;
  private final AtomicLong used = new AtomicLong();

  private MemoryBudget(long limit) {
    this.limit = limit;
  }

  /**
   * Returns a new budget of {@code bytes}.
   *
   * @throws IllegalArgumentException if {@code bytes} is not positive
   */
  public static MemoryBudget of(long bytes) {
    if (bytes <= 0) {
      throw new IllegalArgumentException("a memory budget must be positive, not " + bytes);
    }
    return new MemoryBudget(bytes);
  }

  /** Returns the limit in bytes. */
  public long limit() {
    return limit;
  }

  /** Returns the bytes now charged to this budget. */
  public long used() {
    return used.get();
  }

  /**
   * Counts {@code bytes} as used, or as free again if negative. It never refuses. Sessions call
   * this; so may a program that wants its own buffers to count against the same limit.
   */
  public void charge(long bytes) {
    used.addAndGet(bytes);
  }

  @Override
  public String toString() {
    return "MemoryBudget[" + used() + " of " + limit + " bytes]";
  }
}
