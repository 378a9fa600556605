package dev.plait.transport;

import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** A connection whose first bytes the program has read already. */
final class PrefixedTransport extends Layer {
  private @Nullable ByteBuffer prefix;

  PrefixedTransport(ByteBuffer alreadyRead, Transport wire) {
    super(wire);
    prefix = ByteBuffer.allocate(alreadyRead.remaining()).put(alreadyRead).flip();
  }

  @Override
  public int read(ByteBuffer destination) throws IOException {
    ByteBuffer bytes = prefix;
    if (bytes == null) {
      return wire.read(destination);
    }
    int count = Math.min(bytes.remaining(), destination.remaining());
    destination.put(bytes.slice(bytes.position(), count));
    bytes.position(bytes.position() + count);
    prefix = bytes.hasRemaining() ? bytes : null;
    return count;
  }

  @Override
  public boolean hasBufferedInput() {
    return prefix != null;
  }

  @Override
  public void write(ByteBuffer source) throws IOException {
    wire.write(source);
  }

  @Override
  public boolean shutdownOutput() throws IOException {
    return wire.shutdownOutput();
  }
}
