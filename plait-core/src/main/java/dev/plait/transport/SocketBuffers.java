package dev.plait.transport;

import java.nio.ByteBuffer;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReferenceArray;
import org.jspecify.annotations.Nullable;

/**
 * The direct memory that all sessions share: 3 MiB at most, borrowed only while bytes pass. When it
 * runs out, or the JVM has none to give, a borrower gets a small heap buffer. No call waits.
 */
public final class SocketBuffers {
  /** Eight 64 KiB writes with their headers. */
  static final int LARGE = 513 * 1024;

  static final int HEAP = 16 * 1024;

  private static final int SMALL = 64 * 1024;
  private static final int LARGE_COUNT = 4;
  private static final int SMALL_COUNT = 16;

  private static final AtomicReferenceArray<@Nullable ByteBuffer> FREE_LARGE =
      new AtomicReferenceArray<>(LARGE_COUNT);
  private static final AtomicReferenceArray<@Nullable ByteBuffer> FREE_SMALL =
      new AtomicReferenceArray<>(SMALL_COUNT);
  private static final AtomicInteger LARGE_TO_MAKE = new AtomicInteger(LARGE_COUNT);
  private static final AtomicInteger SMALL_FREE_COUNT = new AtomicInteger();
  private static final AtomicBoolean RESERVED = new AtomicBoolean();

  private SocketBuffers() {}

  /**
   * Makes the small buffers now, so that sessions go on if the program later takes all there is.
   */
  static void reserve() {
    ByteBuffer all = RESERVED.getAndSet(true) ? null : allocate(SMALL_COUNT * SMALL);
    for (int i = 0; all != null && i < SMALL_COUNT; i++) {
      giveBack(all.slice(i * SMALL, SMALL));
    }
  }

  /** Whether a thread other than the I/O threads may borrow, and still leave enough for those. */
  public static boolean arePlentiful() {
    return SMALL_FREE_COUNT.get() > SMALL_COUNT / 2;
  }

  public static ByteBuffer take() {
    ByteBuffer buffer = takeFrom(FREE_LARGE);
    if (buffer == null && LARGE_TO_MAKE.get() > 0 && LARGE_TO_MAKE.getAndDecrement() > 0) {
      buffer = allocate(LARGE);
    }
    if (buffer == null) {
      buffer = takeFrom(FREE_SMALL);
      SMALL_FREE_COUNT.addAndGet(buffer == null ? 0 : -1);
    }
    return buffer == null ? ByteBuffer.allocate(HEAP) : buffer.clear();
  }

  public static void giveBack(ByteBuffer buffer) {
    if (buffer.capacity() == LARGE) {
      putInto(FREE_LARGE, buffer);
    } else if (buffer.capacity() == SMALL) {
      putInto(FREE_SMALL, buffer);
      SMALL_FREE_COUNT.incrementAndGet();
    }
  }

  private static @Nullable ByteBuffer allocate(int size) {
    try {
      return ByteBuffer.allocateDirect(size);
    } catch (OutOfMemoryError e) {
      // A try that fails costs a full collection and half a second, so there is no other.
      LARGE_TO_MAKE.set(0);
      return null;
    }
  }

  private static @Nullable ByteBuffer takeFrom(AtomicReferenceArray<@Nullable ByteBuffer> slots) {
    for (int i = 0; i < slots.length(); i++) {
      ByteBuffer buffer = slots.get(i);
      if (buffer != null && slots.compareAndSet(i, buffer, null)) {
        return buffer;
      }
    }
    return null;
  }

  /** There is a slot for every buffer, though another thread may take the one that was seen. */
  private static void putInto(AtomicReferenceArray<@Nullable ByteBuffer> slots, ByteBuffer buffer) {
    int i = 0;
    while (!slots.compareAndSet(i, null, buffer)) {
      i = (i + 1) % slots.length();
    }
  }
}
