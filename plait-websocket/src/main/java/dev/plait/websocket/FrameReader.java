package dev.plait.websocket;

import io.netty.buffer.ByteBuf;
import java.nio.ByteBuffer;

/**
 * Reads frames (RFC 6455, section 5) from input that may be cut at any byte. Payload is passed on
 * as it arrives, so all that it ever holds is one header and one control frame.
 */
final class FrameReader {
  interface Listener {
    /** Takes the next bytes of a binary message, unmasked. The buffer is only lent. */
    void payload(ByteBuf in, int index, int length);

    void ping(byte[] payload);

    /** Nothing is read after this. */
    void closed(Close close);
  }

  private static final int CONTINUATION = 0;
  private static final int TEXT = 1;
  private static final int BINARY = 2;
  private static final int CLOSE = 8;
  private static final int PING = 9;
  private static final int PONG = 10;

  private static final int MIN_HEADER = 2;
  private static final int MAX_HEADER = 14;
  private static final int MAX_SHORT_LENGTH = 125;
  private static final int TWO_BYTE_LENGTH = 126;
  private static final int EIGHT_BYTE_LENGTH = 127;
  private static final byte[] EMPTY = {};

  private final boolean masked;
  private final ByteBuffer header = ByteBuffer.allocate(MAX_HEADER).limit(MIN_HEADER);
  private byte[] control = EMPTY;
  private int opcode;

  /** Rotated so that its highest byte goes with the next byte of payload. */
  private int mask;

  /** Payload that the current frame has yet to bring, or zero between frames. */
  private long remaining;

  private boolean inMessage;
  private boolean stopped;

  FrameReader(boolean masked) {
    this.masked = masked;
  }

  boolean isMidMessage() {
    return !stopped && (inMessage || remaining > 0 || header.position() > 0);
  }

  /** Unmasks {@code in} where it lies. After a violation or a Close frame, it does nothing. */
  void read(ByteBuf in, Listener listener) throws Violation {
    try {
      while (!stopped && in.isReadable()) {
        if (remaining > 0) {
          readPayload(in, listener);
        } else if (!readHeader(in)) {
          continue;
        }
        if (remaining == 0) {
          endFrame(listener);
        }
      }
    } catch (Violation e) {
      stopped = true;
      throw e;
    }
  }

  /** Returns whether the header is complete. */
  private boolean readHeader(ByteBuf in) throws Violation {
    while (header.hasRemaining() && in.isReadable()) {
      header.put(in.readByte());
      if (header.position() == MIN_HEADER) {
        beginFrame(header.get(0), header.get(1));
      }
    }
    if (header.hasRemaining()) {
      return false;
    }
    remaining = length();
    mask = masked ? header.getInt(header.limit() - Integer.BYTES) : 0;
    control = opcode >= CLOSE ? new byte[(int) remaining] : EMPTY;
    header.clear().limit(MIN_HEADER);
    return true;
  }

  private void beginFrame(byte first, byte second) throws Violation {
    boolean last = (first & 0x80) != 0;
    int length = second & 0x7f;
    opcode = first & 0x0f;
    if ((first & 0x70) != 0) {
      throw new Violation("a WebSocket frame with reserved bits set");
    }
    if (((second & 0x80) != 0) != masked) {
      throw new Violation(masked ? "an unmasked WebSocket frame" : "a masked WebSocket frame");
    }
    switch (opcode) {
      case TEXT ->
          throw new Violation(
              CloseCodes.UNSUPPORTED_DATA,
              "a WebSocket text message, but a session needs binary ones");
      case BINARY, CONTINUATION -> {
        if (inMessage != (opcode == CONTINUATION)) {
          throw new Violation("the fragments of a WebSocket message out of order");
        }
        inMessage = !last;
      }
      case CLOSE, PING, PONG -> {
        if (!last || length > MAX_SHORT_LENGTH) {
          throw new Violation("a WebSocket control frame that is fragmented or too long");
        }
      }
      default -> throw new Violation("a WebSocket frame with the unknown opcode " + opcode);
    }
    int lengthBytes = length == EIGHT_BYTE_LENGTH ? 8 : length == TWO_BYTE_LENGTH ? 2 : 0;
    header.limit(MIN_HEADER + lengthBytes + (masked ? Integer.BYTES : 0));
  }

  private long length() throws Violation {
    int form = header.get(1) & 0x7f;
    if (form <= MAX_SHORT_LENGTH) {
      return form;
    }
    boolean wide = form == EIGHT_BYTE_LENGTH;
    long length = wide ? header.getLong(MIN_HEADER) : header.getChar(MIN_HEADER);
    // It must be in its shortest form, and not have its top bit set.
    if (length <= (wide ? 0xffff : MAX_SHORT_LENGTH)) {
      throw new Violation("a WebSocket frame with an invalid length");
    }
    return length;
  }

  private void readPayload(ByteBuf in, Listener listener) {
    int index = in.readerIndex();
    int length = (int) Math.min(remaining, in.readableBytes());
    if (mask != 0) {
      unmask(in, index, index + length);
    }
    in.skipBytes(length);
    remaining -= length;
    if (opcode >= CLOSE) {
      in.getBytes(index, control, control.length - (int) remaining - length, length);
    } else {
      listener.payload(in, index, length);
    }
  }

  private void unmask(ByteBuf in, int from, int to) {
    long wide = Integer.toUnsignedLong(mask) * 0x1_0000_0001L;
    int at = from;
    for (; to - at >= Long.BYTES; at += Long.BYTES) {
      in.setLong(at, in.getLong(at) ^ wide);
    }
    for (; at < to; at++) {
      mask = Integer.rotateLeft(mask, Byte.SIZE);
      in.setByte(at, in.getByte(at) ^ mask);
    }
  }

  private void endFrame(Listener listener) throws Violation {
    if (opcode == PING) {
      listener.ping(control);
    } else if (opcode == CLOSE) {
      stopped = true;
      listener.closed(Close.parse(control));
    }
  }
}
