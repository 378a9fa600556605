package dev.plait.driver;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;

/** A stream's writing side as an {@link OutputStream}. */
public final class StreamOutput extends OutputStream {
  private final StreamDriver stream;

  public StreamOutput(StreamDriver stream) {
    this.stream = stream;
  }

  @Override
  public void write(int value) throws IOException {
    write(new byte[] {(byte) value}, 0, 1);
  }

  @Override
  public void write(byte[] bytes, int offset, int length) throws IOException {
    stream.write(ByteBuffer.wrap(bytes, offset, length));
  }

  @Override
  public void flush() throws IOException {
    stream.flush();
  }

  @Override
  public void close() {
    stream.close();
  }
}
