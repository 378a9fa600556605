package dev.plait.cli.bench;

import dev.plait.Session;
import dev.plait.Stream;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.function.Consumer;

/** One of a scenario's workers, without a thread. Call one method once. */
final class AsyncWorker extends AsyncTask {
  private final Messages messages = new Messages();
  private final Session session;
  private final Consumer<Throwable> onFailure;

  /** A failure ends the scenario, and the session takes the streams with it. */
  AsyncWorker(Session session, Consumer<Throwable> onFailure) {
    this.session = session;
    this.onFailure = onFailure;
  }

  @Override
  void failed(Throwable cause) {
    onFailure.accept(cause);
  }

  void uploadForEver(Scenario.Uploads uploads) {
    after(
        session.openAsync(),
        stream ->
            after(
                stream.writeAsync(Service.uploadHeader(uploads.size())),
                written -> upload(stream, uploads, uploads.size())));
  }

  private void upload(Stream stream, Scenario.Uploads uploads, int left) {
    if (left > 0) {
      after(
          stream.writeAsync(Service.zeros(uploads.writeSize())),
          written -> upload(stream, uploads, left - written));
      return;
    }
    ByteBuffer receipt = ByteBuffer.allocate(1);
    after(
        stream.readAsync(receipt),
        count -> {
          Service.checkReceipt(receipt.get(0));
          stream.close();
          uploadForEver(uploads);
        });
  }

  void callForEver(Meter meter) {
    openAndCall(Duration.ZERO, stream -> callAgain(stream, meter));
  }

  private void callAgain(Stream stream, Meter meter) {
    long start = System.nanoTime();
    call(
        stream,
        messages.next(),
        same -> {
          meter.called(System.nanoTime() - start);
          callAgain(stream, meter);
        });
  }

  void churnForEver(Meter meter) {
    openAndCall(
        Duration.ZERO,
        stream -> {
          stream.close();
          meter.churned();
          churnForEver(meter);
        });
  }

  /** Passes a new stream on once it has echoed a message. A timeout of zero is no limit. */
  void openAndCall(Duration timeout, Step<Stream> next) {
    after(
        session.openAsync(),
        stream -> {
          if (!timeout.isZero()) {
            stream.setReadTimeout(timeout);
          }
          call(stream, messages.first(), next);
        });
  }

  private void call(Stream stream, ByteBuffer message, Step<Stream> next) {
    after(stream.writeAsync(message), written -> readEcho(stream, next));
  }

  private void readEcho(Stream stream, Step<Stream> next) {
    after(
        stream.readAsync(messages.reply()),
        count -> {
          if (messages.isEchoed(count)) {
            next.take(stream);
          } else {
            readEcho(stream, next);
          }
        });
  }
}
