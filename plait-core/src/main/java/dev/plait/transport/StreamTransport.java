package dev.plait.transport;

import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PipedOutputStream;
import java.nio.ByteBuffer;

/** A pair of byte streams, such as a child process's standard output and input. */
class StreamTransport implements Transport {
  private final InputStream in;
  private final OutputStream out;

  StreamTransport(InputStream in, OutputStream out) {
    this.in = in;
    this.out = out;
  }

  @Override
  @SuppressWarnings("ByteBufferBackingArray") // Offsets are applied.
  public int read(ByteBuffer destination) throws IOException {
    int count =
        in.read(
            destination.array(),
            destination.arrayOffset() + destination.position(),
            destination.remaining());
    destination.position(destination.position() + Math.max(count, 0));
    return count;
  }

  @Override
  public void write(ByteBuffer source) throws IOException {
    int count = source.remaining();
    out.write(source.array(), source.arrayOffset() + source.position(), count);
    out.flush();
    source.position(source.position() + count);
  }

  @Override
  public boolean shutdownOutput() throws IOException {
    if (!isPipe(out)) {
      return false;
    }
    out.close();
    return true;
  }

  /** Closing any other stream may close its input too, as a socket's does, and lose the tail. */
  private static boolean isPipe(OutputStream out) {
    Class<?> owner = out.getClass().getEnclosingClass();
    return out instanceof FileOutputStream
        || out instanceof PipedOutputStream
        || (owner != null && Process.class.isAssignableFrom(owner));
  }

  @Override
  public void close() throws IOException {
    try (in) {
      out.close();
    }
  }
}
