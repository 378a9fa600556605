package dev.plait.driver;

import dev.plait.engine.ByteSink;
import dev.plait.engine.EngineStream;
import java.io.IOException;
import java.nio.ByteBuffer;

/** Waits for at least one byte, or the end of the stream. */
final class Read extends BufferCall implements ByteSink {
  private final boolean wantsBytes;
  private boolean lent;
  private boolean atEnd;

  Read(EngineStream stream, ByteBuffer destination) {
    super(stream, destination);
    if (destination.isReadOnly()) {
      throw new IllegalArgumentException("cannot read into a read-only buffer");
    }
    wantsBytes = destination.hasRemaining();
  }

  @Override
  public String name() {
    return "read";
  }

  @Override
  boolean transfer() throws IOException {
    withdraw();
    atEnd = moved() == 0 && stream.read(buffer) < 0;
    if (atEnd || moved() > 0 || !wantsBytes) {
      return true;
    }
    if (!buffer.isDirect()) {
      lent = true;
      stream.readInto(this);
    }
    return false;
  }

  @Override
  public int take(ByteBuffer in, int index, int length) {
    int count = Math.min(length, buffer.remaining());
    int position = buffer.position();
    buffer.put(position, in, index, count).position(position + count);
    return count;
  }

  @Override
  public Integer result() {
    return atEnd ? -1 : moved();
  }

  @Override
  public boolean standsInLine() {
    return wantsBytes;
  }

  @Override
  public void withdraw() {
    if (lent) {
      lent = false;
      stream.readInto(null);
    }
  }
}
