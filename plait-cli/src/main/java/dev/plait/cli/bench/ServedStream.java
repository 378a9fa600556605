package dev.plait.cli.bench;

import dev.plait.Stream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.function.BooleanSupplier;

/** The {@link Service} on one stream. It can stop between reads and go on with another thread. */
final class ServedStream {
  private static final int SMALL_BUFFER = 512;
  private static final byte[] ZEROS = new byte[Service.BLOCK_SIZE];

  private final Stream stream;
  private int headerBytes;
  private byte request;
  private long size;

  ServedStream(Stream stream) {
    this.stream = stream;
  }

  /**
   * Serves the stream to its end and returns true, or returns false rather than wait for input when
   * that is not allowed.
   */
  boolean serve(BlockPool blocks, boolean readable, BooleanSupplier mayWait) {
    ByteBuffer small = ByteBuffer.allocate(SMALL_BUFFER);
    ByteBuffer block = null;
    try {
      while (readable || mayWait.getAsBoolean() || stream.available() > 0) {
        readable = false;
        ByteBuffer buffer = block == null ? small : block;
        int count = stream.read(buffer.clear());
        if (count < 0 || answer(buffer.flip())) {
          stream.close();
          return true;
        }
        if (block == null && count == SMALL_BUFFER) {
          block = blocks.take();
        }
      }
      return false;
    } catch (IOException e) {
      stream.reset();
      return true;
    } finally {
      if (block != null) {
        blocks.giveBack(block);
      }
    }
  }

  /** Returns whether the request is complete. */
  private boolean answer(ByteBuffer input) throws IOException {
    if (headerBytes == 0) {
      request = input.get();
      headerBytes = 1;
    }
    return switch (request) {
      case Service.ECHO -> echo(input);
      case Service.UPLOAD -> readSize(input) && discard(input);
      case Service.DOWNLOAD -> readSize(input) && download();
      default -> throw new IOException("unknown request " + request);
    };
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

  private boolean echo(ByteBuffer input) throws IOException {
    stream.write(input);
    return false;
  }

  private boolean discard(ByteBuffer input) throws IOException {
    size -= input.remaining();
    if (size > 0) {
      return false;
    }
    stream.write(ByteBuffer.wrap(new byte[] {Service.RECEIPT}));
    return true;
  }

  private boolean download() throws IOException {
    while (size > 0) {
      size -= stream.write(ByteBuffer.wrap(ZEROS, 0, (int) Math.min(size, ZEROS.length)));
    }
    return true;
  }
}
