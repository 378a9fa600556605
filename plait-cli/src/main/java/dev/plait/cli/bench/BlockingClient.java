package dev.plait.cli.bench;

import dev.plait.Session;
import dev.plait.Stream;
import dev.plait.cli.common.Threads;
import dev.plait.engine.SessionStats;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.TimeUnit;

/** The scenarios' workers as threads. */
final class BlockingClient implements Driver.Client {
  private final ExecutorService threads = Threads.perTask();
  private final Session session;

  private interface Work {
    void run() throws IOException;
  }

  BlockingClient(Session session) {
    this.session = session;
  }

  @Override
  public void startUploader(Scenario.Uploads uploads, Meter meter) {
    repeat(meter, () -> upload(uploads));
  }

  private void upload(Scenario.Uploads uploads) throws IOException {
    try (Stream stream = session.open()) {
      stream.write(Service.uploadHeader(uploads.size()));
      for (int left = uploads.size(); left > 0; left -= uploads.writeSize()) {
        stream.write(Service.zeros(uploads.writeSize()));
      }
      Service.checkReceipt(stream.inputStream().read());
    }
  }

  @Override
  public void startCaller(Meter meter) {
    repeat(meter, () -> callForEver(meter));
  }

  private void callForEver(Meter meter) throws IOException {
    Messages messages = new Messages();
    try (Stream stream = session.open()) {
      stream.write(messages.first());
      awaitEcho(stream, messages);
      while (true) {
        long start = System.nanoTime();
        stream.write(messages.next());
        awaitEcho(stream, messages);
        meter.called(System.nanoTime() - start);
      }
    }
  }

  @Override
  public void startChurner(Meter meter) {
    Messages messages = new Messages();
    repeat(
        meter,
        () -> {
          try (Stream stream = session.open()) {
            stream.write(messages.first());
            awaitEcho(stream, messages);
          }
          meter.churned();
        });
  }

  @Override
  public void openIdle(int count, List<Object> held) throws IOException {
    Messages messages = new Messages();
    List<Stream> streams = new ArrayList<>();
    ByteBuffer message = messages.first();
    for (int i = 0; i < count; i++) {
      Stream stream = session.open();
      stream.write(message.rewind());
      streams.add(stream);
    }
    for (Stream stream : streams) {
      stream.setReadTimeout(Messages.ECHO_TIMEOUT);
      awaitEcho(stream, messages);
    }
    held.addAll(streams);
  }

  @Override
  public void echoOnce() throws IOException {
    Messages messages = new Messages();
    try (Stream stream = session.open()) {
      stream.setReadTimeout(Messages.ECHO_TIMEOUT);
      stream.write(messages.first());
      awaitEcho(stream, messages);
    }
  }

  @Override
  public SessionStats stats() {
    return session.stats();
  }

  /** Waits for the workers, so that they take no time or memory from the next scenario. */
  @Override
  public void close() {
    session.abort();
    threads.shutdown();
    try {
      threads.awaitTermination(Messages.ECHO_TIMEOUT.toSeconds(), TimeUnit.SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private static void awaitEcho(Stream stream, Messages messages) throws IOException {
    int count;
    do {
      count = stream.read(messages.reply());
    } while (!messages.isEchoed(count));
  }

  private void repeat(Meter meter, Work work) {
    threads.execute(
        () -> {
          try {
            while (true) {
              work.run();
            }
          } catch (IOException | RuntimeException e) {
            meter.fail(e);
          }
        });
  }
}
