package dev.plait.driver;

import dev.plait.driver.waiting.Call;
import dev.plait.engine.EngineStream;
import java.io.IOException;
import java.nio.ByteBuffer;

/**
 * A read or a write. The engine may use a heap buffer on any thread, which saves a copy. A direct
 * one may belong to an arena that is confined to its thread, or is closed, so it is never lent.
 */
abstract class BufferCall implements Call<Integer> {
  final EngineStream stream;
  final ByteBuffer buffer;
  private final int start;

  BufferCall(EngineStream stream, ByteBuffer buffer) {
    this.stream = stream;
    this.buffer = buffer;
    start = buffer.position();
  }

  abstract boolean transfer() throws IOException;

  @Override
  public final boolean attempt() throws IOException {
    if (buffer.isDirect() && buffer.hasRemaining()) {
      // If the buffer cannot be used, this throws before the engine has changed anything.
      buffer.get(buffer.position());
    }
    try {
      return transfer();
    } catch (RuntimeException e) {
      // Nobody knows how many bytes it had moved.
      stream.reset();
      throw e;
    }
  }

  @Override
  public final boolean mayBeConfined() {
    return buffer.isDirect();
  }

  final int moved() {
    return buffer.position() - start;
  }
}
