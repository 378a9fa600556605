package dev.plait.engine.stream;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Streams by id: a hash table chained through the streams, so that it allocates no entries. */
public class StreamTable {
  /** Odd, and unknown to the peer, which chooses half of the ids and could else pile them up. */
  private final long multiplier;

  private @Nullable StreamState[] slots = new StreamState[4];
  private int size;

  StreamTable(long seed) {
    multiplier = seed | 1;
  }

  public final int size() {
    return size;
  }

  public final @Nullable StreamState get(int id) {
    StreamState stream = slots[slot(id)];
    while (stream != null && stream.id != id) {
      stream = stream.nextInTable;
    }
    return stream;
  }

  final void insert(StreamState stream) {
    if (size >= slots.length / 2) {
      resize(slots.length * 2);
    }
    link(stream);
    size++;
  }

  final void delete(StreamState stream) {
    int slot = slot(stream.id);
    StreamState before = null;
    for (StreamState at = slots[slot]; at != null; before = at, at = at.nextInTable) {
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
  public final List<StreamState> snapshot() {
    List<StreamState> all = new ArrayList<>(size);
    for (StreamState first : slots) {
      for (StreamState stream = first; stream != null; stream = stream.nextInTable) {
        all.add(stream);
      }
    }
    return all;
  }

  private void resize(int capacity) {
    List<StreamState> all = snapshot();
    slots = new StreamState[capacity];
    all.forEach(this::link);
  }

  private void link(StreamState stream) {
    int slot = slot(stream.id);
    stream.nextInTable = slots[slot];
    slots[slot] = stream;
  }

  private int slot(int id) {
    long hash = Integer.toUnsignedLong(id) * multiplier;
    return (int) (hash >>> Long.numberOfLeadingZeros(slots.length - 1L));
  }
}
