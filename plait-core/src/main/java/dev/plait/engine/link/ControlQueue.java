package dev.plait.engine.link;

import dev.plait.wire.Codec;
import java.nio.ByteBuffer;

/** Frames that go out ahead of all data, in the order they were queued. */
public final class ControlQueue {
  /** What can be queued. */
  public enum Type {
    OPEN,
    ACK,
    RESET,
    LAST_WINDOW,
    PONG,
    GO_AWAY
  }

  private static final Type[] TYPES = Type.values();
  private static final int INTS_EACH = 3;
  private static final int MIN_CAPACITY = 2;

  private int[] ring = new int[MIN_CAPACITY * INTS_EACH];
  private int head;
  private int size;
  private int pongs;

  public int size() {
    return size;
  }

  public int pongs() {
    return pongs;
  }

  @SuppressWarnings("EnumOrdinal") // Never leaves this class.
  public void add(Type type, int streamId, int value) {
    if (size * INTS_EACH == ring.length) {
      int[] larger = new int[ring.length * 2];
      System.arraycopy(ring, head, larger, 0, ring.length - head);
      System.arraycopy(ring, 0, larger, ring.length - head, head);
      ring = larger;
      head = 0;
    }
    int index = (head + size++ * INTS_EACH) % ring.length;
    ring[index] = type.ordinal();
    ring[index + 1] = streamId;
    ring[index + 2] = value;
    if (type == Type.PONG) {
      pongs++;
    }
  }

  /** Removes the oldest frame and writes it. */
  public void putNext(Codec codec, ByteBuffer out) {
    int streamId = ring[head + 1];
    int value = ring[head + 2];
    switch (TYPES[ring[head]]) {
      case OPEN -> codec.putOpen(out, streamId);
      case ACK -> codec.putAck(out, streamId);
      case RESET -> codec.putReset(out, streamId, value);
      case LAST_WINDOW -> codec.putCredit(out, streamId, 0, value, Codec.LAST_WINDOW);
      case GO_AWAY -> codec.putGoAway(out, value);
      case PONG -> {
        pongs--;
        codec.putPong(out, value);
      }
    }
    head = (head + INTS_EACH) % ring.length;
    if (--size == 0 && ring.length > 4096 * INTS_EACH) {
      clear();
    }
  }

  public void clear() {
    ring = new int[MIN_CAPACITY * INTS_EACH];
    head = 0;
    size = 0;
    pongs = 0;
  }
}
