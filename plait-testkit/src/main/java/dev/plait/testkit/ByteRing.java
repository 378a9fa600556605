package dev.plait.testkit;

import java.nio.ByteBuffer;

/** A first-in, first-out store of bytes that grows as needed. */
final class ByteRing {
  private byte[] bytes = new byte[1024];
  private int head;
  private int size;

  void moveFrom(ByteBuffer source, int length) {
    if (length > bytes.length - size) {
      grow(Math.addExact(size, length));
    }
    int tail = (head + size) & (bytes.length - 1);
    int first = Math.min(length, bytes.length - tail);
    source.get(bytes, tail, first).get(bytes, 0, length - first);
    size += length;
  }

  void moveTo(ByteBuffer target, int length) {
    copyTo(target, length);
    size -= length;
    // Starting over keeps a ring that is often empty in the processor's cache.
    head = size == 0 ? 0 : (head + length) & (bytes.length - 1);
  }

  private void copyTo(ByteBuffer target, int length) {
    int first = Math.min(length, bytes.length - head);
    target.put(bytes, head, first).put(bytes, 0, length - first);
  }

  private void grow(int needed) {
    byte[] larger = new byte[Math.multiplyExact(Integer.highestOneBit(needed - 1), 2)];
    copyTo(ByteBuffer.wrap(larger), size);
    bytes = larger;
    head = 0;
  }
}
