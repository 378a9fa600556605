package dev.plait.testkit;

import java.nio.ByteBuffer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A yamux frame. The factories make valid ones; the constructor takes anything that fits the
 * header, such as a length that the payload does not have.
 *
 * @param version 0 in a valid frame
 * @param type {@link #DATA}, {@link #WINDOW_UPDATE}, {@link #PING} or {@link #GO_AWAY}
 * @param flags any of {@link #SYN}, {@link #ACK}, {@link #FIN} and {@link #RST}
 * @param streamId the stream, or 0 for the session
 * @param length by type: the payload's size, the credit, the ping's value or the go-away code
 * @param payload the bytes after the header
 */
public record YamuxFrame(
    int version, int type, int flags, long streamId, long length, ByteBuffer payload)
    implements RawFrame {
  /** The type that carries a stream's bytes. */
  public static final int DATA = 0;

  /** The type that grants credit. */
  public static final int WINDOW_UPDATE = 1;

  /** The type of a ping and of its reply. */
  public static final int PING = 2;

  /** The type that ends the session. */
  public static final int GO_AWAY = 3;

  /** The flag that opens a stream or asks for a ping reply. */
  public static final int SYN = 1;

  /** The flag that accepts a stream or marks a ping reply. */
  public static final int ACK = 2;

  /** The flag that ends one direction of a stream. */
  public static final int FIN = 4;

  /** The flag that resets a stream. */
  public static final int RST = 8;

  private static final int HEADER = 12;
  private static final List<String> TYPES = List.of("DATA", "WINDOW_UPDATE", "PING", "GO_AWAY");
  private static final List<String> FLAGS = List.of("SYN", "ACK", "FIN", "RST");

  /**
   * Creates a frame with a copy of the payload.
   *
   * @throws IllegalArgumentException if a value does not fit its field
   */
  public YamuxFrame {
    Fields.checkUnsigned("version", version, 8);
    Fields.checkUnsigned("type", type, 8);
    Fields.checkUnsigned("flags", flags, 16);
    Fields.checkUnsigned("streamId", streamId, 32);
    Fields.checkUnsigned("length", length, 32);
    payload = Fields.frozenCopy(payload);
  }

  /** Returns a data frame. */
  public static YamuxFrame data(long streamId, int flags, byte[] payload) {
    return new YamuxFrame(0, DATA, flags, streamId, payload.length, ByteBuffer.wrap(payload));
  }

  /** Returns a window update, which is also the usual carrier of a stream's flags. */
  public static YamuxFrame windowUpdate(long streamId, int flags, long credit) {
    return new YamuxFrame(0, WINDOW_UPDATE, flags, streamId, credit, Fields.EMPTY);
  }

  /** Returns a ping with {@link #SYN}, or its reply with {@link #ACK}. */
  public static YamuxFrame ping(int flags, long value) {
    return new YamuxFrame(0, PING, flags, 0, value, Fields.EMPTY);
  }

  /** Returns a go-away: 0 is normal, 1 a protocol error and 2 an internal error. */
  public static YamuxFrame goAway(long code) {
    return new YamuxFrame(0, GO_AWAY, 0, 0, code, Fields.EMPTY);
  }

  /** Returns whether all of {@code wanted} flags are set. */
  public boolean has(int wanted) {
    return (flags & wanted) == wanted;
  }

  @Override
  public ByteBuffer payload() {
    return payload.duplicate();
  }

  @Override
  public byte[] encode() {
    return ByteBuffer.allocate(HEADER + payload.remaining())
        .put((byte) version)
        .put((byte) type)
        .putShort((short) flags)
        .putInt((int) streamId)
        .putInt((int) length)
        .put(payload())
        .array();
  }

  /** Consumes one frame, or nothing if it is not all there. */
  static @Nullable YamuxFrame decode(ByteBuffer input) {
    if (input.remaining() < HEADER) {
      return null;
    }
    ByteBuffer in = input.slice();
    int version = Byte.toUnsignedInt(in.get());
    int type = Byte.toUnsignedInt(in.get());
    int flags = Short.toUnsignedInt(in.getShort());
    long streamId = Integer.toUnsignedLong(in.getInt());
    long length = Integer.toUnsignedLong(in.getInt());
    long size = type == DATA ? length : 0;
    if (in.remaining() < size) {
      return null;
    }
    input.position(input.position() + HEADER + (int) size);
    return new YamuxFrame(version, type, flags, streamId, length, in.slice(HEADER, (int) size));
  }

  @Override
  public String toString() {
    StringBuilder text = new StringBuilder(type < TYPES.size() ? TYPES.get(type) : "type " + type);
    for (int bit = 0; bit < Short.SIZE; bit++) {
      if (has(1 << bit)) {
        text.append('+').append(bit < FLAGS.size() ? FLAGS.get(bit) : "bit" + bit);
      }
    }
    return text + " version=" + version + " stream=" + streamId + " length=" + length;
  }
}
