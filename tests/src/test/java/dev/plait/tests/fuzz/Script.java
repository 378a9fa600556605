package dev.plait.tests.fuzz;

import dev.plait.config.Protocol;
import dev.plait.testkit.SmuxFrame;
import dev.plait.testkit.YamuxFrame;
import java.nio.ByteBuffer;

/** Reads a fuzzer's input as numbers, bytes and frames. Past its end everything is zero. */
final class Script {
  private static final ByteBuffer NO_PAYLOAD = ByteBuffer.allocate(0);

  private final ByteBuffer input;

  Script(byte[] input) {
    this.input = ByteBuffer.wrap(input);
  }

  boolean hasMore() {
    return input.hasRemaining();
  }

  int nextByte() {
    return hasMore() ? Byte.toUnsignedInt(input.get()) : 0;
  }

  /** Two bytes that reach every order of magnitude up to 2^32 - 1, and both sides of each. */
  long nextNumber() {
    long digits = nextByte();
    int shape = nextByte();
    return ((digits << shape % 32) + (shape / 32 == 1 ? 1 : shape / 32 == 2 ? -1 : 0))
        & 0xFFFF_FFFFL;
  }

  ByteBuffer nextBytes() {
    int length = Math.min(nextByte(), input.remaining());
    ByteBuffer bytes = input.slice(input.position(), length);
    input.position(input.position() + length);
    return bytes;
  }

  /** A header with the right version and a likely id, which raw bytes would seldom be. */
  ByteBuffer nextHeader(Protocol protocol) {
    int kind = nextByte();
    long id = nextByte() % 8;
    long number = nextNumber();
    if (protocol == Protocol.YAMUX) {
      return ByteBuffer.wrap(
          new YamuxFrame(0, kind % 4, kind / 16, id, number, NO_PAYLOAD).encode());
    }
    int version = protocol == Protocol.SMUX1 ? 1 : 2;
    int command = kind % (SmuxFrame.NOP + version);
    int length = command == SmuxFrame.PSH ? (int) number & 0xFFFF : 0;
    SmuxFrame frame =
        command == SmuxFrame.UPD
            ? SmuxFrame.update(id, number, nextNumber())
            : new SmuxFrame(version, command, id, length, NO_PAYLOAD);
    return ByteBuffer.wrap(frame.encode());
  }
}
