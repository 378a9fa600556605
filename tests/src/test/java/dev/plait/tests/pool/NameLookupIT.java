package dev.plait.tests.pool;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.time.Duration.ofMillis;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.SessionPool;
import dev.plait.config.Config;
import dev.plait.error.NoSessionException;
import dev.plait.pool.PoolConfig;
import dev.plait.tests.process.Processes;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.Security;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The blocking pool uses the JDK's resolver, which only a new JVM can point at a hosts file. */
class NameLookupIT {
  private static final String NAME = "service.test";

  @Test
  void theBlockingPoolLooksANameUpForEachDial(@TempDir Path folder) throws Exception {
    String hosts = folder.resolve("hosts").toString();
    Process process =
        Processes.java(List.of("-Djdk.net.hosts.file=" + hosts), Client.class, List.of(hosts));
    try {
      String output = new String(process.getInputStream().readAllBytes(), UTF_8);
      assertThat(process.waitFor()).as(output).isZero();
    } finally {
      process.destroyForcibly();
    }
  }

  static final class Client {
    public static void main(String[] args) throws Exception {
      Security.setProperty("networkaddress.cache.ttl", "0");
      Security.setProperty("networkaddress.cache.negative.ttl", "0");
      Path hosts = Path.of(args[0]);
      String entry = "127.0.0.1 " + NAME + "\n";
      Files.writeString(hosts, entry);
      InetAddress resolved = InetAddress.getAllByName(NAME)[0];
      PoolConfig quick =
          PoolConfig.builder().minBackoff(ofMillis(10)).maxBackoff(ofMillis(10)).build();
      try (EchoServer server = new EchoServer(0, Config.defaults());
          SessionPool pool =
              SessionPool.of(
                  List.of(new InetSocketAddress(resolved, server.address().getPort())),
                  Config.defaults(),
                  quick)) {
        pool.session().abort();

        Files.writeString(hosts, "");
        assertThatThrownBy(() -> pool.open(ofMillis(300))).isInstanceOf(NoSessionException.class);

        Files.writeString(hosts, entry);
        assertThat(pool.session().ping()).isPositive();
      }
    }

    private Client() {}
  }
}
