package dev.plait.examples;

import dev.plait.Session;
import dev.plait.Stream;
import dev.plait.config.Config;
import dev.plait.config.MemoryBudget;
import dev.plait.error.StreamResetException;
import java.io.IOException;
import java.net.SocketTimeoutException;
import java.time.Duration;

/** Settings, a timeout, a reset with a code, and draining. */
public final class BlockingTour {
  private BlockingTour() {}

  public static void main(String[] args) throws IOException {
    MemoryBudget allSessions = MemoryBudget.of(512L << 20);
    Config config =
        Config.builder()
            .maxStreams(100_000)
            .keepAliveInterval(Duration.ofSeconds(5))
            .sharedBudget(allSessions)
            .build();

    Loopback tcp = Loopback.connect();
    try (Session session = Session.client(tcp.dialled(), config);
        Session peer = Session.server(tcp.accepted(), config)) {
      try (Stream stream = session.open()) {
        timeOut(stream);
        peer.accept().reset(42);
        readReset(stream);
      }
      session.drain().join();
      System.out.println("drained, open: " + session.isOpen());
    }
  }

  private static void timeOut(Stream stream) throws IOException {
    stream.setReadTimeout(Duration.ofMillis(50));
    try {
      System.out.println(stream.inputStream().read());
    } catch (SocketTimeoutException e) {
      System.out.println(e.getMessage());
      stream.setReadTimeout(Duration.ZERO); // The stream is still usable.
    }
  }

  private static void readReset(Stream stream) throws IOException {
    try {
      System.out.println(stream.inputStream().read());
    } catch (StreamResetException e) {
      System.out.println("reset with code " + e.code());
    }
  }
}
