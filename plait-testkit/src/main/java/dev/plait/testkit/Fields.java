package dev.plait.testkit;

import java.nio.ByteBuffer;

/** Keeps the fields of raw frames within their widths, and their payloads immutable. */
final class Fields {
  static final ByteBuffer EMPTY = ByteBuffer.allocate(0);

  private Fields() {}

  static void checkUnsigned(String name, long value, int bits) {
    if (value >>> bits != 0) {
      throw new IllegalArgumentException(name + " " + value + " does not fit in " + bits + " bits");
    }
  }

  static ByteBuffer frozenCopy(ByteBuffer bytes) {
    return ByteBuffer.allocate(bytes.remaining()).put(bytes.duplicate()).flip().asReadOnlyBuffer();
  }
}
