package dev.plait.examples;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.Session;
import dev.plait.Stream;
import dev.plait.config.Config;
import dev.plait.micrometer.PlaitMetrics;
import dev.plait.netty.SessionHandler;
import io.micrometer.core.instrument.MockClock;
import io.micrometer.core.instrument.simple.SimpleConfig;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.netty.channel.embedded.EmbeddedChannel;
import org.junit.jupiter.api.Test;

class ObservingTest {
  @Test
  void findsTheStreamThatNobodyReads() throws Exception {
    Loopback link = Loopback.connect();
    try (Session client = Session.client(link.dialled());
        Session server = Session.server(link.accepted())) {
      client.open().outputStream().write(new byte[256 * 1024]);
      Stream unread = server.accept();
      while (unread.stats().blockedOnReader().isZero()) {
        Thread.sleep(1);
      }
      assertThat(Printed.by(args -> Observing.printUnreadStreams(server)))
          .containsExactly("1 has 262144 bytes unread");
    }
  }

  @Test
  void countsSessionsOfBothDrivers() throws Exception {
    MockClock clock = new MockClock();
    SimpleMeterRegistry registry = new SimpleMeterRegistry(SimpleConfig.DEFAULT, clock);
    Loopback link = Loopback.connect();
    try (Session client = Session.client(link.dialled());
        Session server = Session.server(link.accepted())) {
      PlaitMetrics metrics = Observing.publish(client, registry);
      metrics.track(server);
      SessionHandler handler = SessionHandler.client(Config.defaults());
      EmbeddedChannel parent = new EmbeddedChannel(handler);
      Observing.add(handler, metrics);
      assertThat(registry.get("plait.sessions.active").gauge().value()).isEqualTo(3);
      handler.abort();
      parent.finishAndReleaseAll();
      clock.addSeconds(1);
      assertThat(registry.get("plait.sessions.active").gauge().value()).isEqualTo(2);
      assertThat(registry.get("plait.sessions.started").functionCounter().count()).isEqualTo(3);
    }
  }
}
