package dev.plait.driver;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;

/** A stream's reading side as an {@link InputStream}. */
public final class StreamInput extends InputStream {
  private final StreamDriver stream;

  public StreamInput(StreamDriver stream) {
    this.stream = stream;
  }

  @Override
  public int read() throws IOException {
    byte[] one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
  }

  @Override
  public int read(byte[] bytes, int offset, int length) throws IOException {
    ByteBuffer destination = ByteBuffer.wrap(bytes, offset, length);
    return length == 0 ? 0 : stream.read(destination);
  }

  @Override
  public int available() {
    return stream.available();
  }

  @Override
  public void close() {
    stream.close();
  }
}
