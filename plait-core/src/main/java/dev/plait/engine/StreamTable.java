package dev.plait.engine;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Streams by id: a hash table chained through the streams themselves, so it allocates no entries.
 */
final class StreamTable {
  private static final int MIN_SLOTS = 16;

  /**
   * Odd and unknown to the peer, which chooses half of the ids and could otherwise pile them up.
   */
  private final long multiplier;

  private @Nullable EngineStream[] slots = new EngineStream[MIN_SLOTS];
  private int size;

  StreamTable(long seed) {
    multiplier = seed | 1;
  }

  int size() {
    return size;
  }

  @Nullable EngineStream get(int id) {
    EngineStream stream = slots[slot(id)];
    while (stream != null && stream.id != id) {
      stream = stream.nextInTable;
    }
    return stream;
  }

  void add(EngineStream stream) {
    if (size >= slots.length / 2) {
      resize(slots.length * 2);
    }
    link(stream);
    size++;
  }

  void remove(EngineStream stream) {
    int slot = slot(stream.id);
    EngineStream before = null;
    for (EngineStream at = slots[slot]; at != null; before = at, at = at.nextInTable) {
      if (at == stream) {
        if (before == null) {
          slots[slot] = stream.nextInTable;
        } else {
          before.nextInTable = stream.nextInTable;
        }
        stream.nextInTable = null;
        size--;
        break;
      }
    }
    if (slots.length > 1024 && size < slots.length / 16) {
      resize(slots.length / 4);
    }
  }

  /** A copy, so that the caller may add and remove while it iterates. */
  List<EngineStream> snapshot() {
    List<EngineStream> all = new ArrayList<>(size);
    for (EngineStream first : slots) {
      for (EngineStream stream = first; stream != null; stream = stream.nextInTable) {
        all.add(stream);
      }
    }
    return all;
  }

  private void resize(int capacity) {
    List<EngineStream> all = snapshot();
    slots = new EngineStream[capacity];
    all.forEach(this::link);
  }

  private void link(EngineStream stream) {
    int slot = slot(stream.id);
    stream.nextInTable = slots[slot];
    slots[slot] = stream;
  }

  private int slot(int id) {
    return (int)
        ((Integer.toUnsignedLong(id) * multiplier)
            >>> Long.numberOfLeadingZeros(slots.length - 1L));
  }
}
