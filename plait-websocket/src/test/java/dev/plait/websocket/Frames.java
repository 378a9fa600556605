package dev.plait.websocket;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Random;

/** Makes the bytes of frames, independently of the code under test. */
final class Frames {
  static final int BINARY = 0x82;
  static final int CLOSE = 0x88;
  static final int PING = 0x89;

  private static final byte[] KEY = hex("a1 5b 07 f3");

  private Frames() {}

  static byte[] frame(int first, boolean masked, byte[] payload) {
    ByteBuffer out = ByteBuffer.allocate(14 + payload.length).put((byte) first);
    int maskBit = masked ? 0x80 : 0;
    if (payload.length < 126) {
      out.put((byte) (maskBit | payload.length));
    } else if (payload.length < 65536) {
      out.put((byte) (maskBit | 126)).putShort((short) payload.length);
    } else {
      out.put((byte) (maskBit | 127)).putLong(payload.length);
    }
    if (masked) {
      out.put(KEY);
    }
    for (int i = 0; i < payload.length; i++) {
      out.put(masked ? (byte) (payload[i] ^ KEY[i % 4]) : payload[i]);
    }
    return Arrays.copyOf(out.array(), out.position());
  }

  static byte[] join(byte[]... parts) {
    ByteBuffer out = ByteBuffer.allocate(Arrays.stream(parts).mapToInt(part -> part.length).sum());
    Arrays.stream(parts).forEach(out::put);
    return out.array();
  }

  static byte[] hex(String digits) {
    return HexFormat.of().parseHex(digits.replace(" ", ""));
  }

  static byte[] noise(int size) {
    byte[] bytes = new byte[size];
    new Random(size).nextBytes(bytes);
    return bytes;
  }
}
