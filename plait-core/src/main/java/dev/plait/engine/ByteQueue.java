package dev.plait.engine;

import dev.plait.engine.Memory.Chunk;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Bytes in pooled chunks. It holds no chunk while empty, and tiny appends share one. */
final class ByteQueue {
  private @Nullable Chunk head;
  private @Nullable Chunk tail;
  private long size;

  long size() {
    return size;
  }

  boolean isEmpty() {
    return size == 0;
  }

  /**
   * Copies up to {@code length} bytes at {@code index}, as many as fit one chunk, so that the
   * caller can ask the budget again before the next.
   */
  int append(Memory memory, ByteBuffer from, int index, int length) {
    Chunk last = tail;
    if (last == null || last.end == last.bytes.length) {
      // Chunks double with the queue, which keeps both waste and overhead under half.
      Chunk added = memory.take((int) Math.min(Memory.MAX_CHUNK, Math.max(length, size)));
      if (last == null) {
        head = added;
      } else {
        last.next = added;
      }
      tail = added;
      last = added;
    }
    int count = Math.min(length, last.bytes.length - last.end);
    from.get(index, last.bytes, last.end, count);
    last.end += count;
    size += count;
    return count;
  }

  /** Moves up to {@code max} bytes to {@code to}, which must have room for them. */
  int moveTo(Memory memory, ByteBuffer to, int max) {
    int moved = 0;
    for (Chunk first = head; first != null && moved < max; first = head) {
      int count = Math.min(max - moved, first.end - first.start);
      to.put(first.bytes, first.start, count);
      first.start += count;
      moved += count;
      if (first.start == first.end) {
        removeFirst(memory, first);
      }
    }
    size -= moved;
    return moved;
  }

  void clear(Memory memory) {
    for (Chunk first = head; first != null; first = head) {
      removeFirst(memory, first);
    }
    size = 0;
  }

  private void removeFirst(Memory memory, Chunk first) {
    head = first.next;
    if (head == null) {
      tail = null;
    }
    memory.recycle(first);
  }
}
