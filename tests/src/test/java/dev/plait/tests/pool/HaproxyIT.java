package dev.plait.tests.pool;

import static dev.plait.tests.pool.Load.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.Session;
import dev.plait.config.Config;
import dev.plait.error.ConnectionLostException;
import dev.plait.pool.PoolConfig;
import dev.plait.tests.pool.PoolKind.Call;
import dev.plait.tests.pool.PoolKind.TestPool;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Two servers behind HAProxy, which must be installed. */
class HaproxyIT {
  private static final String SETTINGS =
      """
      global
        maxconn 100
      listen plait
        mode tcp
        bind 127.0.0.1:%d
        balance roundrobin
        option redispatch 1
        retries 3
        timeout connect 1s
        timeout client 2s
        timeout server 2s
        server a 127.0.0.1:%d
        server b 127.0.0.1:%d
      """;
  private static final Config LIVELY =
      Config.builder().keepAliveInterval(Duration.ofMillis(200)).build();

  private static ServerProcess a;
  private static ServerProcess b;
  private static Process haproxy;
  private static InetSocketAddress front;

  @BeforeAll
  static void start(@TempDir Path folder) throws Exception {
    a = new ServerProcess("YAMUX");
    b = new ServerProcess("YAMUX");
    try (ServerSocket free = new ServerSocket(0, 1, EchoServer.at(0).getAddress())) {
      front = (InetSocketAddress) free.getLocalSocketAddress();
    }
    Path file = folder.resolve("haproxy.cfg");
    Files.writeString(
        file, SETTINGS.formatted(front.getPort(), a.address().getPort(), b.address().getPort()));
    // Debian puts it where an ordinary user's PATH does not look.
    String program = Files.exists(Path.of("/usr/sbin/haproxy")) ? "/usr/sbin/haproxy" : "haproxy";
    haproxy =
        new ProcessBuilder(program, "-db", "-f", file.toString()).redirectErrorStream(true).start();
    eventually("HAProxy listens", HaproxyIT::isListening);
  }

  private static boolean isListening() {
    assertThat(haproxy.isAlive()).as("HAProxy runs").isTrue();
    try (Socket probe = new Socket(front.getAddress(), front.getPort())) {
      return probe.isConnected();
    } catch (IOException e) {
      return false;
    }
  }

  @AfterAll
  static void stop() {
    a.close();
    b.close();
    if (haproxy != null) {
      haproxy.destroyForcibly().onExit().join();
    }
  }

  @Test
  void keepAliveOutlastsTheIdleTimeout() throws Exception {
    byte[] hello = {1, 2, 3};
    try (TestPool blocking = PoolKind.BLOCKING.create(LIVELY, PoolConfig.builder(), front);
        TestPool netty = PoolKind.NETTY.create(LIVELY, PoolConfig.builder(), front)) {
      List<Call> idle = List.of(blocking.open(), netty.open());
      Thread.sleep(500);

      // This one starts later and has no keep-alive, so its end shows that the timeout has passed.
      try (Session quiet =
          Session.connect(front, Config.builder().keepAliveInterval(Duration.ZERO).build())) {
        assertThat(quiet.whenClosed().get()).isInstanceOf(ConnectionLostException.class);
      }
      for (Call call : idle) {
        assertThat(call.echo(hello)).isEqualTo(hello);
      }
    }
  }

  @Test
  void aRollingRestartWithDrainLosesNoRequest() throws Exception {
    try (TestPool blocking = PoolKind.BLOCKING.create(LIVELY, PoolConfig.builder(), front);
        TestPool netty = PoolKind.NETTY.create(LIVELY, PoolConfig.builder(), front);
        Load blockingLoad = new Load(blocking);
        Load nettyLoad = new Load(netty)) {
      List<Load> loads = List.of(blockingLoad, nettyLoad);
      for (ServerProcess server : List.of(a, b)) {
        for (Load load : loads) {
          load.awaitReplies(200);
        }
        server.drainAndExit();
        server.start();
      }
      for (Load load : loads) {
        load.awaitReplies(200);
        load.finish();
        assertThat(load.errors).as("errors beside %s replies", load.intact).isEmpty();
      }
      assertThat(blocking.stats().dials()).isGreaterThan(4);
      assertThat(netty.stats().dials()).isGreaterThan(4);
    }
  }
}
