package dev.plait.cli.tunnel;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.plait.cli.common.HostPort;
import dev.plait.cli.common.Threads;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.io.IOException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** Serves {@code /metrics} for Prometheus, and {@code /streams} for people. */
final class MetricsServer implements AutoCloseable {
  private static final int THREADS = 4;
  private static final String TIME_LIMIT_SECONDS = "10";

  private final Node node;
  private final PrometheusMeterRegistry registry =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
  private final ExecutorService threads =
      Executors.newFixedThreadPool(THREADS, task -> Threads.daemon("tunnel-metrics", task));
  private final HttpServer http;

  MetricsServer(Node node, HostPort address) throws IOException {
    this.node = node;
    // The JDK's server has no other way to set these, and no limits without them.
    System.getProperties().putIfAbsent("sun.net.httpserver.maxReqTime", TIME_LIMIT_SECONDS);
    System.getProperties().putIfAbsent("sun.net.httpserver.maxRspTime", TIME_LIMIT_SECONDS);
    System.getProperties().putIfAbsent("jdk.httpserver.maxConnections", "256");
    var resolved = address.resolve();
    try {
      http = HttpServer.create(resolved, 0);
    } catch (IOException e) {
      throw address.cannotListen(e);
    }
    node.metrics.bindTo(registry);
    http.setExecutor(threads);
    http.createContext("/", this::answer);
    http.start();
  }

  HostPort address() {
    return HostPort.of(http.getAddress());
  }

  private void answer(HttpExchange exchange) throws IOException {
    try (exchange) {
      switch (exchange.getRequestURI().getPath()) {
        case "/", "/metrics" -> send(exchange, 200, registry.scrape());
        case "/streams" -> send(exchange, 200, describeStreams());
        default -> send(exchange, 404, "there are /metrics and /streams\n");
      }
    }
  }

  private String describeStreams() {
    StringBuilder text = new StringBuilder();
    node.sessions()
        .forEach(
            (session, peer) -> {
              text.append(peer + " " + session.stats().syncUninterruptibly().getNow() + "\n");
              for (Object stream : session.streamStats().syncUninterruptibly().getNow()) {
                text.append("  " + stream + "\n");
              }
            });
    return text.toString();
  }

  private static void send(HttpExchange exchange, int status, String text) throws IOException {
    boolean head = exchange.getRequestMethod().equals("HEAD");
    exchange.getResponseHeaders().set("Content-Type", "text/plain; version=0.0.4; charset=utf-8");
    exchange.sendResponseHeaders(status, head ? -1 : 0);
    if (!head) {
      exchange.getResponseBody().write(text.getBytes(UTF_8));
    }
  }

  @Override
  public void close() {
    http.stop(0);
    threads.shutdownNow();
    registry.close();
  }
}
