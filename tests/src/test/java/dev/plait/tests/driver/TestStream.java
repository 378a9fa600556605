package dev.plait.tests.driver;

import java.io.ByteArrayOutputStream;
import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;

/**
 * A stream of any driver, in blocking style. One thread may read while another writes and a third
 * closes. Each call means what the call of that name on {@link dev.plait.Stream} means, and throws
 * the same types, unwrapped.
 */
public interface TestStream extends Closeable {
  long id();

  /** Blocks for at least one byte; -1 at the end. A stream that is not read returns no credit. */
  int read(byte[] bytes, int offset, int length) throws IOException;

  /** Blocks until all is accepted, after which it is sent without a flush. */
  void write(byte[] bytes, int offset, int length) throws IOException;

  void flush() throws IOException;

  void awaitDelivery() throws IOException;

  TestUpload upload();

  void shutdownOutput();

  void shutdownInput();

  void reset(long code);

  @Override
  void close();

  default void write(byte[] bytes) throws IOException {
    write(bytes, 0, bytes.length);
  }

  /** Reads exactly {@code length} bytes. */
  default byte[] read(int length) throws IOException {
    byte[] bytes = new byte[length];
    for (int done = 0; done < length; ) {
      int count = read(bytes, done, length - done);
      if (count < 0) {
        throw new EOFException("the stream ended after " + done + " of " + length + " bytes");
      }
      done += count;
    }
    return bytes;
  }

  /** Reads to the end of the stream. */
  default byte[] readAll() throws IOException {
    ByteArrayOutputStream all = new ByteArrayOutputStream();
    byte[] block = new byte[16 * 1024];
    for (int count; (count = read(block, 0, block.length)) >= 0; ) {
      all.write(block, 0, count);
    }
    return all.toByteArray();
  }
}
