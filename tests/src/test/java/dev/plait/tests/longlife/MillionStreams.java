package dev.plait.tests.longlife;

import dev.plait.Session;
import dev.plait.Stream;
import dev.plait.config.Config;
import dev.plait.config.Protocol;
import java.io.EOFException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.SplittableRandom;

/**
 * Holds a million streams on one connection between two processes, and times operations on the way
 * there. Both ends pick streams by the same seed, so each needs only one thread.
 */
public final class MillionStreams {
  private static final List<Integer> LEVELS = List.of(1000, 100_000, 1_000_000);
  private static final int BATCH = 100;
  private static final int BATCHES_PER_ROUND = 200;
  private static final int ROUNDS = 9;
  private static final int WARM_UPS = 2;
  private static final int MESSAGE = 64;

  private interface Batch {
    void run() throws IOException;
  }

  private final Session session;
  private final boolean client;
  private final List<Stream> streams = new ArrayList<>();
  private final SplittableRandom random = new SplittableRandom(1);
  private final ByteBuffer message = ByteBuffer.allocate(MESSAGE);

  private MillionStreams(Session session, boolean client) {
    this.session = session;
    this.client = client;
    session.setAcceptTimeout(Duration.ofMinutes(1));
  }

  /** The argument is the dialect. The second process gets the first one's port as well. */
  public static void main(String[] args) throws IOException, InterruptedException {
    String dialect = args.length == 0 ? "yamux" : args[0];
    Config config =
        Config.builder()
            .protocol(Protocol.valueOf(dialect.toUpperCase(Locale.ROOT)))
            .maxStreams(1_000_000 + 2 * BATCH)
            .build();
    InetAddress loopback = InetAddress.getLoopbackAddress();
    if (args.length == 2) {
      SocketChannel socket =
          SocketChannel.open(new InetSocketAddress(loopback, Integer.parseInt(args[1])));
      try (Session session = Session.server(socket, config)) {
        new MillionStreams(session, false).run();
      }
      return;
    }
    try (ServerSocketChannel listener = ServerSocketChannel.open()) {
      listener.bind(new InetSocketAddress(loopback, 0));
      Process server = startServer(dialect, listener.socket().getLocalPort());
      try (Session session = Session.client(listener.accept(), config)) {
        new MillionStreams(session, true).run();
        if (server.waitFor() != 0) {
          throw new IOException("the server failed");
        }
      } finally {
        server.destroy();
      }
    }
  }

  private static Process startServer(String dialect, int port) throws IOException {
    return new ProcessBuilder(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "-Xmx512m",
            "-cp",
            System.getProperty("java.class.path"),
            MillionStreams.class.getName(),
            dialect,
            Integer.toString(port))
        .inheritIO()
        .start();
  }

  private void run() throws IOException {
    for (int i = 0; i < WARM_UPS; i++) {
      growTo(LEVELS.get(0));
      medianNanos(this::echoOnRandomStreams);
      medianNanos(this::churn);
    }
    for (int level : LEVELS) {
      growTo(level);
      Footprint footprint = Footprint.measure();
      long echo = medianNanos(this::echoOnRandomStreams);
      long churn = medianNanos(this::churn);
      if (session.streamCount() < level) {
        throw new AssertionError("only " + session.streamCount() + " streams are open");
      }
      String times = String.format("; echo %,d ns, open-echo-close %,d ns", echo, churn);
      // One write, so that the two processes' lines do not mix.
      System.out.print(
          String.format(
              "%s, %,d streams: %s%s%n",
              client ? "client" : "server", level, footprint, client ? times : ""));
      // Neither end goes on, or closes, before the other has counted its streams.
      echoOnRandomStreams();
    }
  }

  private void growTo(int level) throws IOException {
    while (streams.size() < level) {
      streams.addAll(openAndEcho());
    }
  }

  private long medianNanos(Batch batch) throws IOException {
    long[] rounds = new long[ROUNDS];
    for (int round = 0; round < ROUNDS; round++) {
      long start = System.nanoTime();
      for (int i = 0; i < BATCHES_PER_ROUND; i++) {
        batch.run();
      }
      rounds[round] = (System.nanoTime() - start) / (BATCH * BATCHES_PER_ROUND);
    }
    Arrays.sort(rounds);
    return rounds[ROUNDS / 2];
  }

  private void echoOnRandomStreams() throws IOException {
    echo(random.ints(BATCH, 0, streams.size()).mapToObj(streams::get).toList());
  }

  private void churn() throws IOException {
    openAndEcho().forEach(Stream::close);
  }

  private List<Stream> openAndEcho() throws IOException {
    List<Stream> batch = new ArrayList<>();
    for (int i = 0; i < BATCH; i++) {
      batch.add(client ? session.open() : session.accept());
    }
    echo(batch);
    return batch;
  }

  private void echo(List<Stream> batch) throws IOException {
    if (client) {
      for (Stream stream : batch) {
        send(stream);
      }
    }
    for (Stream stream : batch) {
      receive(stream);
      if (!client) {
        send(stream);
      }
    }
  }

  private void send(Stream stream) throws IOException {
    stream.write(message.clear().putLong(0, stream.id()));
  }

  private void receive(Stream stream) throws IOException {
    message.clear();
    while (message.hasRemaining()) {
      if (stream.read(message) < 0) {
        throw new EOFException(stream + " ended early");
      }
    }
    if (message.getLong(0) != stream.id()) {
      throw new AssertionError(stream + " got the message of stream " + message.getLong(0));
    }
  }
}
