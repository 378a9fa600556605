package dev.plait.cli.bench;

import dev.plait.Session;
import dev.plait.Stream;
import dev.plait.cli.common.Threads;
import dev.plait.engine.SessionStats;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.TimeUnit;

/** The scenarios' workers as threads. */
final class BlockingClient implements Driver.Client {
  private static final Duration ECHO_TIMEOUT = Duration.ofSeconds(30);
  private static final byte[] ZEROS = new byte[Service.BLOCK_SIZE];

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
      stream.write(
          ByteBuffer.allocate(Service.HEADER_SIZE)
              .put(Service.UPLOAD)
              .putLong(uploads.size())
              .flip());
      OutputStream output = stream.outputStream();
      for (int left = uploads.size(); left > 0; left -= uploads.writeSize()) {
        output.write(ZEROS, 0, uploads.writeSize());
      }
      if (stream.inputStream().read() != Service.RECEIPT) {
        throw new IOException("the server did not confirm an upload");
      }
    }
  }

  @Override
  public void startCaller(Meter meter) {
    repeat(meter, () -> callForEver(meter));
  }

  private void callForEver(Meter meter) throws IOException {
    Messages messages = new Messages();
    try (Stream stream = session.open()) {
      messages.sendFirst(stream);
      messages.awaitEcho(stream);
      while (true) {
        long start = System.nanoTime();
        messages.next().send(stream);
        messages.awaitEcho(stream);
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
            messages.next().sendFirst(stream);
            messages.awaitEcho(stream);
          }
          meter.churned();
        });
  }

  @Override
  public void openIdle(int count, List<Object> held) throws IOException {
    Messages messages = new Messages();
    List<Stream> streams = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      Stream stream = session.open();
      messages.sendFirst(stream);
      streams.add(stream);
    }
    for (Stream stream : streams) {
      stream.setReadTimeout(ECHO_TIMEOUT);
      messages.awaitEcho(stream);
    }
    held.addAll(streams);
  }

  @Override
  public void echoOnce() throws IOException {
    Messages messages = new Messages();
    try (Stream stream = session.open()) {
      stream.setReadTimeout(ECHO_TIMEOUT);
      messages.sendFirst(stream);
      messages.awaitEcho(stream);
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
      threads.awaitTermination(ECHO_TIMEOUT.toSeconds(), TimeUnit.SECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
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
