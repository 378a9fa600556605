package dev.plait.netty.child;

import io.netty.channel.ChannelPromise;
import io.netty.util.ReferenceCounted;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Writes in order: first those that are flushed, and then the others. Each has the range that its
 * buffer or file region had when it was written, since a buffer may be shared, so that its own
 * indexes are neither moved nor trusted. A ring, so a write allocates nothing.
 */
final class WriteQueue {
  interface Holder {
    void letGoOfQueue();
  }

  private static final int FIRST_SLOTS = 4;

  /** Null once it has let go, so that a closed channel is not kept alive from here. */
  @Nullable Holder holder;

  /** It is listed in EmptyQueues. */
  boolean kept;

  /** Two slots for each write: its message and its promise. The length is a power of two. */
  private @Nullable Object[] objects = new Object[FIRST_SLOTS];

  /** In the same slots, its index and its length. */
  private long[] ranges = new long[FIRST_SLOTS];

  private int head;
  private int size;
  private int flushed;
  private long flushedBytes;
  private long unflushedBytes;

  /** How much of the first write has been pulled. */
  private long pulled;

  int size() {
    return size;
  }

  int flushed() {
    return flushed;
  }

  /** Those not yet pulled. */
  long flushedBytes() {
    return flushedBytes;
  }

  long pulled() {
    return pulled;
  }

  ReferenceCounted message(int position) {
    return (ReferenceCounted) Objects.requireNonNull(objects[slot(position)]);
  }

  ChannelPromise promise(int position) {
    return (ChannelPromise) Objects.requireNonNull(objects[slot(position) + 1]);
  }

  long index(int position) {
    return ranges[slot(position)];
  }

  long length(int position) {
    return ranges[slot(position) + 1];
  }

  void add(ReferenceCounted message, long index, long length, ChannelPromise promise) {
    makeRoom();
    set(size++, message, index, length, promise);
    unflushedBytes += length;
  }

  /** Adds a write of no bytes as the last of the flushed ones. */
  void addFlushed(ReferenceCounted empty, ChannelPromise promise) {
    makeRoom();
    for (int i = size++; i > flushed; i--) {
      set(i, message(i - 1), index(i - 1), length(i - 1), promise(i - 1));
    }
    set(flushed++, empty, 0, 0, promise);
  }

  void flush() {
    flushed = size;
    flushedBytes += unflushedBytes;
    unflushedBytes = 0;
  }

  /** Counts bytes of the first write as gone. */
  void pull(long count) {
    pulled += count;
    flushedBytes -= count;
  }

  /** Removes a flushed write that has been pulled whole. */
  void removeFirst() {
    set(0, null, 0, 0, null);
    head = slot(1);
    size--;
    flushed--;
    pulled = 0;
  }

  WriteQueue removeAll() {
    long pulledOfFirst = pulled;
    flushed = 0;
    flushedBytes = 0;
    pulled = 0;
    WriteQueue removed = removeUnflushed();
    removed.pulled = pulledOfFirst;
    return removed;
  }

  WriteQueue removeUnflushed() {
    WriteQueue removed = new WriteQueue();
    for (int i = flushed; i < size; i++) {
      removed.add(message(i), index(i), length(i), promise(i));
      set(i, null, 0, 0, null);
    }
    size = flushed;
    unflushedBytes = 0;
    return removed;
  }

  private void set(
      int position,
      @Nullable ReferenceCounted message,
      long index,
      long length,
      @Nullable ChannelPromise promise) {
    int slot = slot(position);
    objects[slot] = message;
    objects[slot + 1] = promise;
    ranges[slot] = index;
    ranges[slot + 1] = length;
  }

  private int slot(int position) {
    return (head + 2 * position) & (objects.length - 1);
  }

  private void makeRoom() {
    int slots = objects.length;
    if (2 * size == slots) {
      objects = unrolled(objects, slots, new Object[2 * slots]);
      ranges = unrolled(ranges, slots, new long[2 * slots]);
      head = 0;
    }
  }

  private <T> T unrolled(T ring, int slots, T larger) {
    System.arraycopy(ring, head, larger, 0, slots - head);
    System.arraycopy(ring, 0, larger, slots - head, head);
    return larger;
  }
}
