package dev.plait.driver;

import dev.plait.engine.ByteSource;
import dev.plait.engine.EngineStream;
import java.io.IOException;
import java.nio.ByteBuffer;

/** Waits until the engine has accepted a whole buffer. */
final class Write extends BufferCall implements ByteSource {
  /** From this size it pays to wait for a turn and be copied once, rather than queued. */
  private static final int LARGE = 32 * 1024;

  private final boolean lends;
  private boolean lent;

  Write(EngineStream stream, ByteBuffer source, boolean mayLend) {
    super(stream, source);
    lends = mayLend && source.remaining() >= LARGE && !source.isDirect();
  }

  @Override
  public String name() {
    return "write";
  }

  @Override
  boolean transfer() throws IOException {
    if (!lends) {
      stream.write(buffer);
    } else if (buffer.hasRemaining()) {
      stream.writeFrom(this);
      lent = true;
    } else {
      withdraw();
    }
    return !buffer.hasRemaining();
  }

  @Override
  public int available() {
    return buffer.remaining();
  }

  @Override
  public void moveTo(ByteBuffer out, int length) {
    int from = buffer.position();
    int to = out.position();
    out.put(to, buffer, from, length).position(to + length);
    buffer.position(from + length);
  }

  @Override
  public Integer result() {
    return moved();
  }

  @Override
  public void withdraw() {
    if (lent) {
      lent = false;
      stream.cancelWriteFrom();
    }
  }

  @Override
  public int bytesTransferred() {
    return moved();
  }

  @Override
  public boolean hasBytesToSend() {
    return buffer.hasRemaining();
  }
}
