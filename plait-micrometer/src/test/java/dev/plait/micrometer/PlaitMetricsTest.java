package dev.plait.micrometer;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.Session;
import dev.plait.Stream;
import dev.plait.engine.SessionStats;
import dev.plait.testkit.Link;
import dev.plait.testkit.MemoryLink;
import io.micrometer.core.instrument.MockClock;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.simple.SimpleConfig;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class PlaitMetricsTest {
  private final MockClock clock = new MockClock();
  private final SimpleMeterRegistry registry = new SimpleMeterRegistry(SimpleConfig.DEFAULT, clock);
  private final PlaitMetrics metrics = new PlaitMetrics(Tags.of("role", "test"));
  private final MemoryLink link = MemoryLink.of(Link.UNCONSTRAINED);
  private Session client;
  private Session server;

  @BeforeEach
  void connect() throws IOException {
    metrics.bindTo(registry);
    client = Session.client(link.client());
    server = Session.server(link.server());
  }

  @AfterEach
  void disconnect() {
    client.abort();
    server.abort();
    link.close();
  }

  @Test
  void addsUpSessions() throws IOException {
    metrics.track(client);
    metrics.track(server);
    send(100);
    assertThat(counter("plait.payload", "direction", "sent")).isEqualTo(100);
    assertThat(counter("plait.payload", "direction", "received")).isEqualTo(100);
    assertThat(counter("plait.streams.opened")).isOne();
    assertThat(counter("plait.streams.accepted")).isOne();
    assertThat(gauge("plait.sessions.active")).isEqualTo(2);
    assertThat(gauge("plait.streams.active")).isEqualTo(2);
  }

  @Test
  void countersKeepWhatAnEndedSessionDidAfterTheLastScrape() throws IOException {
    CompletableFuture<Void> closed = new CompletableFuture<>();
    metrics.track(server::stats, closed);
    send(100);
    assertThat(counter("plait.payload", "direction", "received")).isEqualTo(100);
    send(11);
    server.abort();
    closed.completeExceptionally(new IOException("lost"));
    assertThat(counter("plait.payload", "direction", "received")).isEqualTo(111);
    assertThat(counter("plait.sessions.started")).isOne();
    assertThat(gauge("plait.sessions.active")).isZero();
    assertThat(gauge("plait.streams.active")).isZero();
  }

  @Test
  void anOlderSnapshotLowersNoCounter() throws IOException {
    SessionStats older = server.stats();
    send(100);
    AtomicReference<SessionStats> stats = new AtomicReference<>(server.stats());
    metrics.track(stats::get, new CompletableFuture<Void>());
    assertThat(counter("plait.payload", "direction", "received")).isEqualTo(100);
    stats.set(older);
    assertThat(counter("plait.payload", "direction", "received")).isEqualTo(100);
  }

  @Test
  void oneScrapeReadsASessionOnce() {
    AtomicInteger reads = new AtomicInteger();
    metrics.track(
        () -> {
          reads.incrementAndGet();
          return client.stats();
        },
        new CompletableFuture<Void>());
    registry.forEachMeter(meter -> meter.measure().forEach(value -> value.getValue()));
    assertThat(reads).hasValue(1);
  }

  private void send(int bytes) throws IOException {
    Stream stream = client.open();
    stream.outputStream().write(new byte[bytes]);
    assertThat(server.accept().inputStream().readNBytes(bytes)).hasSize(bytes);
  }

  private double counter(String name, String... tags) {
    clock.addSeconds(1);
    return registry.get(name).tags(tags).tag("role", "test").functionCounter().count();
  }

  private double gauge(String name) {
    clock.addSeconds(1);
    return registry.get(name).gauge().value();
  }
}
