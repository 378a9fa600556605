package dev.plait.cli.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import dev.plait.Session;
import dev.plait.config.Config;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.lang.management.ManagementFactory;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A server with as many connections as it allows. */
class ConnectionsIT {
  private static final int LIMIT = 1024;

  private final List<Session> sessions = new ArrayList<>();

  @ParameterizedTest
  @EnumSource(Api.class)
  void connectionsAreLimitedAndHaveNoThreads(Api api) throws Exception {
    InetSocketAddress anyPort = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
    StringWriter text = new StringWriter();
    ConnectionLog log = new ConnectionLog(new PrintWriter(text));
    int before = ManagementFactory.getThreadMXBean().getThreadCount();
    try (Driver.Server server = api.driver().serve(new Endpoint(anyPort, Config.defaults()), log)) {
      for (int i = 0; i < LIMIT; i++) {
        connect(server);
      }
      assertThat(ManagementFactory.getThreadMXBean().getThreadCount() - before)
          .isLessThan(LIMIT / 2);
      assertThatIOException().isThrownBy(() -> connect(server));
      while (!text.toString().contains("the server already has 1024 connections")) {
        Thread.sleep(10);
      }

      sessions.get(0).close();
      while (!admits(server)) {
        Thread.sleep(10);
      }
    } finally {
      sessions.forEach(Session::abort);
    }
  }

  private boolean admits(Driver.Server server) {
    try {
      connect(server);
      return true;
    } catch (IOException full) {
      return false;
    }
  }

  private void connect(Driver.Server server) throws IOException {
    Session session = Session.connect(server.address());
    sessions.add(session);
    session.ping();
  }
}
