package dev.plait.netty;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelPromise;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Writes in order, each with the range that its buffer had when it was written: a buffer may be
 * shared, so its own indexes are neither moved nor trusted. A ring, so a write allocates nothing.
 */
final class WriteQueue {
  private static final @Nullable Object[] NO_OBJECTS = {};
  private static final int[] NO_RANGES = {};

  /** Two slots for each write: its buffer and its promise. The length is a power of two. */
  private @Nullable Object[] objects = NO_OBJECTS;

  /** In the same slots, its index and its length. */
  private int[] ranges = NO_RANGES;

  private int head;
  private int size;

  int size() {
    return size;
  }

  ByteBuf bytes(int position) {
    return (ByteBuf) Objects.requireNonNull(objects[slot(position)]);
  }

  ChannelPromise promise(int position) {
    return (ChannelPromise) Objects.requireNonNull(objects[slot(position) + 1]);
  }

  int index(int position) {
    return ranges[slot(position)];
  }

  int length(int position) {
    return ranges[slot(position) + 1];
  }

  /** Puts a write ahead of those from {@code position} on. */
  void insert(int position, ByteBuf bytes, int index, int length, ChannelPromise promise) {
    if (2 * size == objects.length) {
      grow();
    }
    for (int i = size; i > position; i--) {
      set(i, bytes(i - 1), index(i - 1), length(i - 1), promise(i - 1));
    }
    set(position, bytes, index, length, promise);
    size++;
  }

  void removeFirst() {
    set(0, null, 0, 0, null);
    head = slot(1);
    size--;
  }

  /** Removes and returns the writes from {@code position} on. */
  WriteQueue removeFrom(int position) {
    WriteQueue removed = new WriteQueue();
    for (int i = position; i < size; i++) {
      removed.insert(removed.size, bytes(i), index(i), length(i), promise(i));
      set(i, null, 0, 0, null);
    }
    size = position;
    return removed;
  }

  private void set(
      int position,
      @Nullable ByteBuf bytes,
      int index,
      int length,
      @Nullable ChannelPromise promise) {
    int slot = slot(position);
    objects[slot] = bytes;
    objects[slot + 1] = promise;
    ranges[slot] = index;
    ranges[slot + 1] = length;
  }

  private int slot(int position) {
    return (head + 2 * position) & (objects.length - 1);
  }

  private void grow() {
    int slots = objects.length;
    int larger = Math.max(4, 2 * slots);
    objects = unrolled(objects, slots, new Object[larger]);
    ranges = unrolled(ranges, slots, new int[larger]);
    head = 0;
  }

  private <T> T unrolled(T ring, int slots, T larger) {
    System.arraycopy(ring, head, larger, 0, slots - head);
    System.arraycopy(ring, 0, larger, slots - head, head);
    return larger;
  }
}
