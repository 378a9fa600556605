package dev.plait.cli.bench;

import dev.plait.Stream;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The {@link Service} on one stream, without a thread. It reads on only when its answer is
 * accepted, so a client that does not read is held back by the stream's window.
 */
final class AsyncService extends AsyncTask {
  private final Stream stream;
  private final ReadBuffer buffer;
  private final Exchange exchange = new Exchange();

  AsyncService(Stream stream, BlockPool blocks) {
    this.stream = stream;
    buffer = new ReadBuffer(blocks);
  }

  void read() {
    after(stream.readAsync(buffer.empty()), this::received);
  }

  private void received(int count) throws IOException {
    if (count < 0) {
      finish();
    } else {
      write(exchange.answer(buffer.filled()));
    }
  }

  private void write(@Nullable ByteBuffer reply) {
    if (reply != null) {
      after(stream.writeAsync(reply), written -> write(exchange.more()));
    } else if (exchange.isComplete()) {
      finish();
    } else {
      read();
    }
  }

  private void finish() {
    stream.close();
    buffer.close();
  }

  @Override
  void failed(Throwable cause) {
    stream.reset();
    buffer.close();
  }
}
