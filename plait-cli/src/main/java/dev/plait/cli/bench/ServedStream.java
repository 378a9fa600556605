package dev.plait.cli.bench;

import dev.plait.Stream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.function.BooleanSupplier;

/** The {@link Service} on one stream. It can stop between reads and go on with another thread. */
final class ServedStream {
  private final Stream stream;
  private final Exchange exchange = new Exchange();

  ServedStream(Stream stream) {
    this.stream = stream;
  }

  /**
   * Serves the stream to its end and returns true, or returns false rather than wait for input when
   * that is not allowed.
   */
  boolean serve(BlockPool blocks, boolean readable, BooleanSupplier mayWait) {
    try (ReadBuffer buffer = new ReadBuffer(blocks)) {
      while (readable || mayWait.getAsBoolean() || stream.available() > 0) {
        readable = false;
        if (stream.read(buffer.empty()) < 0 || answer(buffer.filled())) {
          stream.close();
          return true;
        }
      }
      return false;
    } catch (IOException e) {
      stream.reset();
      return true;
    }
  }

  /** Returns whether the request is complete. */
  private boolean answer(ByteBuffer input) throws IOException {
    for (ByteBuffer reply = exchange.answer(input); reply != null; reply = exchange.more()) {
      stream.write(reply);
    }
    return exchange.isComplete();
  }
}
