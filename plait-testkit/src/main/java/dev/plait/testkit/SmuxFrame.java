package dev.plait.testkit;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A frame of smux 1 or 2. The factories make valid ones; the constructor takes anything that fits
 * the header, such as a length that the payload does not have.
 *
 * @param version 1 or 2 in a valid frame
 * @param command {@link #SYN}, {@link #FIN}, {@link #PSH}, {@link #NOP} or {@link #UPD}
 * @param streamId the stream, or 0 for the session
 * @param length the size of the payload
 * @param payload the bytes after the header
 */
public record SmuxFrame(int version, int command, long streamId, int length, ByteBuffer payload)
    implements RawFrame {
  /** The command that opens a stream. */
  public static final int SYN = 0;

  /** The command that ends one direction of a stream. */
  public static final int FIN = 1;

  /** The command that carries a stream's bytes. */
  public static final int PSH = 2;

  /** The keep-alive. */
  public static final int NOP = 3;

  /** The command with which smux 2 reports what was read, and its window. */
  public static final int UPD = 4;

  private static final int HEADER = 8;
  private static final int UPDATE_SIZE = 8;
  private static final List<String> COMMANDS = List.of("SYN", "FIN", "PSH", "NOP", "UPD");

  /**
   * Creates a frame with a copy of the payload.
   *
   * @throws IllegalArgumentException if a value does not fit its field
   */
  public SmuxFrame {
    Fields.checkUnsigned("version", version, 8);
    Fields.checkUnsigned("command", command, 8);
    Fields.checkUnsigned("streamId", streamId, 32);
    Fields.checkUnsigned("length", length, 16);
    payload = Fields.frozenCopy(payload);
  }

  /** Returns a {@link #SYN}. */
  public static SmuxFrame syn(int version, long streamId) {
    return new SmuxFrame(version, SYN, streamId, 0, Fields.EMPTY);
  }

  /** Returns a {@link #FIN}. */
  public static SmuxFrame fin(int version, long streamId) {
    return new SmuxFrame(version, FIN, streamId, 0, Fields.EMPTY);
  }

  /** Returns a {@link #PSH} of at most 65,535 bytes. */
  public static SmuxFrame push(int version, long streamId, byte[] payload) {
    return new SmuxFrame(version, PSH, streamId, payload.length, ByteBuffer.wrap(payload));
  }

  /** Returns a {@link #NOP}. */
  public static SmuxFrame nop(int version) {
    return new SmuxFrame(version, NOP, 0, 0, Fields.EMPTY);
  }

  /** Returns an {@link #UPD} of smux 2, where {@code consumed} wraps at 2<sup>32</sup>. */
  public static SmuxFrame update(long streamId, long consumed, long window) {
    Fields.checkUnsigned("window", window, 32);
    ByteBuffer payload = littleEndian(UPDATE_SIZE).putInt((int) consumed).putInt((int) window);
    return new SmuxFrame(2, UPD, streamId, UPDATE_SIZE, payload.flip());
  }

  /**
   * Returns the bytes read so far that an update reports, modulo 2<sup>32</sup>.
   *
   * @throws IllegalStateException if this is not a valid {@link #UPD}
   */
  public long consumed() {
    return updateField(0);
  }

  /**
   * Returns the window that an update reports.
   *
   * @throws IllegalStateException if this is not a valid {@link #UPD}
   */
  public long window() {
    return updateField(Integer.BYTES);
  }

  private long updateField(int index) {
    if (command != UPD || payload.remaining() != UPDATE_SIZE) {
      throw new IllegalStateException("not an update: " + this);
    }
    return Integer.toUnsignedLong(payload().order(ByteOrder.LITTLE_ENDIAN).getInt(index));
  }

  @Override
  public ByteBuffer payload() {
    return payload.duplicate();
  }

  @Override
  public byte[] encode() {
    return littleEndian(HEADER + payload.remaining())
        .put((byte) version)
        .put((byte) command)
        .putShort((short) length)
        .putInt((int) streamId)
        .put(payload())
        .array();
  }

  /** Consumes one frame, or nothing if it is not all there. */
  static @Nullable SmuxFrame decode(ByteBuffer input) {
    if (input.remaining() < HEADER) {
      return null;
    }
    ByteBuffer in = input.slice().order(ByteOrder.LITTLE_ENDIAN);
    int version = Byte.toUnsignedInt(in.get());
    int command = Byte.toUnsignedInt(in.get());
    int length = Short.toUnsignedInt(in.getShort());
    long streamId = Integer.toUnsignedLong(in.getInt());
    if (in.remaining() < length) {
      return null;
    }
    input.position(input.position() + HEADER + length);
    return new SmuxFrame(version, command, streamId, length, in.slice(HEADER, length));
  }

  private static ByteBuffer littleEndian(int size) {
    return ByteBuffer.allocate(size).order(ByteOrder.LITTLE_ENDIAN);
  }

  @Override
  public String toString() {
    String name = command < COMMANDS.size() ? COMMANDS.get(command) : "command " + command;
    return name + " version=" + version + " stream=" + streamId + " length=" + length;
  }
}
