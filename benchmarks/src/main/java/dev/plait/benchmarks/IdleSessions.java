package dev.plait.benchmarks;

import com.sun.management.UnixOperatingSystemMXBean;
import dev.plait.Session;
import dev.plait.Stream;
import java.io.IOException;
import java.lang.management.BufferPoolMXBean;
import java.lang.management.ManagementFactory;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/**
 * What idle, unencrypted sessions cost the JVM that holds their server ends. The argument is their
 * count, by default 10,000.
 */
public final class IdleSessions {
  private static final int DEFAULT_COUNT = 10_000;
  private static final int SPARE_DESCRIPTORS = 100;
  private static final int TIME_LIMIT_SECONDS = 120;

  private record Usage(long heap, long direct, long descriptors, int threads) {
    static Usage now() {
      // Some collectors leave dead objects in place for up to three full collections.
      long heap = Long.MAX_VALUE;
      for (int i = 0; i < 4; i++) {
        System.gc();
        heap = Math.min(heap, ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed());
      }
      long direct = 0;
      for (BufferPoolMXBean pool : ManagementFactory.getPlatformMXBeans(BufferPoolMXBean.class)) {
        direct += pool.getMemoryUsed();
      }
      int threads = ManagementFactory.getThreadMXBean().getThreadCount();
      return new Usage(heap, direct, system().getOpenFileDescriptorCount(), threads);
    }
  }

  private IdleSessions() {}

  public static void main(String[] args) {
    if (args.length > 1 || (args.length == 1 && !args[0].matches("[1-9][0-9]{0,8}"))) {
      System.err.println("usage: IdleSessions [COUNT]");
      System.exit(2);
    }
    try {
      System.out.print(measure(args.length == 0 ? DEFAULT_COUNT : Integer.parseInt(args[0])));
    } catch (IOException e) {
      System.err.println("IdleSessions: " + e.getMessage());
      System.exit(1);
    }
  }

  static String measure(int count) throws IOException {
    long limit = system().getMaxFileDescriptorCount();
    if (limit < count + SPARE_DESCRIPTORS) {
      throw new IOException(
          "the descriptor limit of %d is too low for %d sessions: raise it with 'ulimit -n %d'"
              .formatted(limit, count, count + SPARE_DESCRIPTORS));
    }
    List<Session> sessions = new ArrayList<>(count);
    try (ServerSocketChannel listener = ServerSocketChannel.open()) {
      listener.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
      Process clients = IdleClients.start(listener.socket().getLocalPort(), count);
      CompletableFuture<Process> ended =
          clients.onExit().orTimeout(TIME_LIMIT_SECONDS, TimeUnit.SECONDS);
      CompletableFuture<?> unused = ended.whenComplete((exited, late) -> stop(clients, listener));
      try {
        return hold(listener, count, sessions);
      } catch (IOException e) {
        String cause =
            ended.isCompletedExceptionally()
                ? TIME_LIMIT_SECONDS + " s have passed"
                : ended.isDone() ? "the clients' process has ended" : e.toString();
        throw new IOException(
            "stopped at %d sessions, with a descriptor limit of %d: %s"
                .formatted(sessions.size(), limit, cause),
            e);
      } finally {
        clients.destroyForcibly();
        sessions.forEach(Session::abort);
      }
    }
  }

  private static String hold(ServerSocketChannel listener, int count, List<Session> sessions)
      throws IOException {
    Usage before = Usage.now();
    while (sessions.size() < count) {
      Session session = Session.server(listener.accept());
      sessions.add(session);
      try (Stream stream = session.accept()) {
        stream.inputStream().transferTo(stream.outputStream());
      }
    }
    Usage after = Usage.now();
    for (Session session : sessions) {
      if (!session.isOpen()) {
        throw new IOException("a session ended early: " + session.closeCause().orElseThrow());
      }
    }
    return String.format(
        Locale.ROOT,
        """
        %d idle sessions on Java %d
        heap per session         %d B
        descriptors per session  %.2f
        direct memory added      %d B
        threads added            %d
        """,
        count,
        Runtime.version().feature(),
        (after.heap() - before.heap()) / count,
        (double) (after.descriptors() - before.descriptors()) / count,
        after.direct() - before.direct(),
        after.threads() - before.threads());
  }

  /** Ends whichever accept or read the measurement is blocked in. */
  private static void stop(Process clients, ServerSocketChannel listener) {
    clients.destroyForcibly();
    try {
      listener.close();
    } catch (IOException e) {
      System.err.println("IdleSessions: cannot close the listener: " + e);
    }
  }

  private static UnixOperatingSystemMXBean system() {
    return ManagementFactory.getPlatformMXBean(UnixOperatingSystemMXBean.class);
  }
}
