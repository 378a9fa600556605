package dev.plait.cli.bench;

import java.io.IOException;
import java.nio.ByteBuffer;

/** The bench service on the wire. A stream's first byte is one of the three requests. */
final class Service {
  /** Any bytes follow, and come back. */
  static final byte ECHO = 'e';

  /** A size and that many bytes follow; the answer is the receipt. */
  static final byte UPLOAD = 's';

  /** A size follows, and that many bytes come back. */
  static final byte DOWNLOAD = 'g';

  static final byte RECEIPT = 'k';

  /** A request and its big-endian size. */
  static final int HEADER_SIZE = 1 + Long.BYTES;

  /** What the scenarios echo. */
  static final int MESSAGE_SIZE = 64;

  /** The unit of bulk reads and writes. */
  static final int BLOCK_SIZE = 64 * 1024;

  private static final byte[] ZEROS = new byte[BLOCK_SIZE];

  private Service() {}

  /** Returns up to a block of payload, which must not be changed. */
  static ByteBuffer zeros(int length) {
    return ByteBuffer.wrap(ZEROS, 0, length);
  }

  static ByteBuffer uploadHeader(long size) {
    return ByteBuffer.allocate(HEADER_SIZE).put(UPLOAD).putLong(size).flip();
  }

  static void checkReceipt(int answer) throws IOException {
    if (answer != RECEIPT) {
      throw new IOException("the server did not confirm an upload");
    }
  }
}
