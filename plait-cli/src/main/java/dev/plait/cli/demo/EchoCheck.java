package dev.plait.cli.demo;

import dev.plait.Session;
import dev.plait.Stream;
import dev.plait.cli.common.Commands;
import dev.plait.cli.common.Threads;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.ThreadLocalRandom;

/** Echoes random bytes between two sessions, on many streams at once. */
final class EchoCheck implements AutoCloseable {
  private static final int MAX_BYTES_PER_STREAM = 64 * 1024;

  private final ExecutorService threads = Threads.perTask();
  private final List<Callable<Integer>> senders = new ArrayList<>();
  private final Session client;
  private final Session server;

  EchoCheck(Session client, Session server) {
    this.client = client;
    this.server = server;
  }

  void open(int count) throws IOException {
    for (int i = 0; i < count; i++) {
      Stream opened = client.open();
      senders.add(() -> sendAndCompare(opened));
      Stream accepted = server.accept();
      threads.execute(() -> echo(accepted));
    }
  }

  /** Returns the bytes sent, and throws unless they all came back. */
  long echoRandomBytes() throws IOException, InterruptedException {
    long total = 0;
    try {
      for (Future<Integer> sent : threads.invokeAll(senders)) {
        total += sent.get();
      }
      return total;
    } catch (ExecutionException e) {
      Throwable cause = e.getCause() == null ? e : e.getCause();
      throw new IOException("the demo failed: " + Commands.describe(cause), cause);
    }
  }

  private static int sendAndCompare(Stream stream) throws IOException {
    ThreadLocalRandom random = ThreadLocalRandom.current();
    byte[] sent = new byte[1 + random.nextInt(MAX_BYTES_PER_STREAM)];
    random.nextBytes(sent);
    try (stream) {
      stream.outputStream().write(sent);
      stream.shutdownOutput();
      int difference = Arrays.mismatch(sent, stream.inputStream().readAllBytes());
      if (difference >= 0) {
        throw new IOException("the echo on " + stream + " differs at byte " + difference);
      }
    }
    return sent.length;
  }

  private static void echo(Stream stream) {
    try {
      stream.outputStream().write(stream.inputStream().readAllBytes());
      stream.close();
    } catch (IOException e) {
      // The sender reports it.
      stream.reset();
    }
  }

  @Override
  public void close() {
    threads.shutdownNow();
  }
}
