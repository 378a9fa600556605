package dev.plait.cli.bench;

import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** One stream's request to the {@link Service}, and what to answer. It does no I/O. */
final class Exchange {
  private int headerBytes;
  private byte request;
  private long size;
  private boolean complete;

  /** Takes the next bytes, at least one, and returns the first thing to write, if there is any. */
  @Nullable ByteBuffer answer(ByteBuffer input) throws IOException {
    if (headerBytes == 0) {
      request = input.get();
      headerBytes = 1;
    }
    return switch (request) {
      case Service.ECHO -> input;
      case Service.UPLOAD -> readSize(input) ? discard(input) : null;
      case Service.DOWNLOAD -> {
        complete = readSize(input);
        yield more();
      }
      default -> throw new IOException("unknown request " + request);
    };
  }

  /** Returns the next thing to write, until the answer to the last input is all out. */
  @Nullable ByteBuffer more() {
    if (!complete || size <= 0) {
      return null;
    }
    int length = (int) Math.min(size, Service.BLOCK_SIZE);
    size -= length;
    return Service.zeros(length);
  }

  /** Returns whether the stream is to be closed once the answer is written. */
  boolean isComplete() {
    return complete;
  }

  private boolean readSize(ByteBuffer input) throws IOException {
    for (; headerBytes < Service.HEADER_SIZE && input.hasRemaining(); headerBytes++) {
      size = (size << Byte.SIZE) | Byte.toUnsignedLong(input.get());
    }
    if (size < 0) {
      throw new IOException("a size of " + Long.toUnsignedString(size) + " is out of range");
    }
    return headerBytes == Service.HEADER_SIZE;
  }

  private @Nullable ByteBuffer discard(ByteBuffer input) {
    size -= input.remaining();
    complete = size <= 0;
    return complete ? ByteBuffer.wrap(new byte[] {Service.RECEIPT}) : null;
  }
}
