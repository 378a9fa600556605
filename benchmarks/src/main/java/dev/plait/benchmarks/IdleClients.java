package dev.plait.benchmarks;

import dev.plait.Session;
import dev.plait.Stream;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.ref.Reference;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** The process that holds the other ends of {@link IdleSessions}. */
final class IdleClients {
  private static final int MESSAGE = 64;

  private IdleClients() {}

  static Process start(int port, int count) throws IOException {
    return new ProcessBuilder(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "-cp",
            System.getProperty("java.class.path"),
            IdleClients.class.getName(),
            Integer.toString(port),
            Integer.toString(count))
        .redirectError(ProcessBuilder.Redirect.INHERIT)
        .start();
  }

  public static void main(String[] args) throws IOException {
    InetSocketAddress server =
        new InetSocketAddress(InetAddress.getLoopbackAddress(), Integer.parseInt(args[0]));
    List<Session> sessions = new ArrayList<>();
    for (int left = Integer.parseInt(args[1]); left > 0; left--) {
      Session session = Session.connect(server);
      sessions.add(session);
      // So that whatever a session makes on first use is counted.
      try (Stream stream = session.open()) {
        stream.outputStream().write(new byte[MESSAGE]);
        stream.shutdownOutput();
        stream.inputStream().readAllBytes();
      }
    }
    try {
      // The input ends however the parent does, so this process is never left behind.
      System.in.transferTo(OutputStream.nullOutputStream());
    } finally {
      Reference.reachabilityFence(sessions);
    }
  }
}
