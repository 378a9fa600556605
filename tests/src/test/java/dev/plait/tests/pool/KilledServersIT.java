package dev.plait.tests.pool;

import static dev.plait.tests.pool.Load.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.config.Config;
import dev.plait.config.Protocol;
import dev.plait.error.SessionClosedException;
import dev.plait.pool.PoolConfig;
import dev.plait.secure.Encryption;
import dev.plait.tests.pool.PoolKind.TestPool;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Both drivers' pools at once, under load, while their servers are killed and restarted. */
class KilledServersIT {
  private static final String SECRET = "correct horse";

  @Test
  void onEncryptedYamux() throws Exception {
    survive(Config.builder().encryption(Encryption.secret(SECRET)).build(), "YAMUX", SECRET);
  }

  @Test
  void onPlainSmux() throws Exception {
    survive(Config.builder().protocol(Protocol.SMUX2).build(), "SMUX2");
  }

  private static void survive(Config config, String... server) throws Exception {
    PoolConfig.Builder settings = PoolConfig.builder().size(2).maxBackoff(Duration.ofMillis(200));
    try (ServerProcess a = new ServerProcess(server);
        ServerProcess b = new ServerProcess(server);
        TestPool blocking = PoolKind.BLOCKING.create(config, settings, a.address(), b.address());
        TestPool netty = PoolKind.NETTY.create(config, settings, a.address(), b.address());
        Load blockingLoad = new Load(blocking);
        Load nettyLoad = new Load(netty)) {
      List<Load> loads = List.of(blockingLoad, nettyLoad);
      awaitReplies(loads);
      a.kill();
      awaitReplies(loads);
      b.kill();
      for (TestPool pool : List.of(blocking, netty)) {
        eventually("every worker waits", () -> pool.stats().waiting() == Load.WORKERS);
      }
      a.start();
      awaitReplies(loads);

      for (Load load : loads) {
        load.finish();
        assertThat(load.errors)
            .as("only streams under way at a kill fail")
            .hasSizeBetween(1, 100)
            .allMatch(SessionClosedException.class::isInstance);
      }
    }
  }

  private static void awaitReplies(List<Load> loads) throws InterruptedException {
    for (Load load : loads) {
      load.awaitReplies(100);
    }
  }
}
