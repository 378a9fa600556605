package dev.plait.examples;

import dev.plait.Session;
import dev.plait.engine.StreamStats;
import dev.plait.micrometer.PlaitMetrics;
import dev.plait.netty.SessionHandler;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.concurrent.CompletableFuture;

/** Looks inside sessions, by their statistics and with Micrometer. */
final class Observing {
  private Observing() {}

  static void printUnreadStreams(Session session) {
    for (StreamStats stream : session.streamStats()) {
      if (!stream.blockedOnReader().isZero()) {
        System.out.println(stream.id() + " has " + stream.bytesUnread() + " bytes unread");
      }
    }
  }

  static PlaitMetrics publish(Session session, MeterRegistry registry) {
    PlaitMetrics metrics = new PlaitMetrics();
    metrics.bindTo(registry);
    metrics.track(session);
    return metrics;
  }

  static void add(SessionHandler handler, PlaitMetrics metrics) {
    CompletableFuture<Boolean> closed = new CompletableFuture<>();
    handler.whenClosed().addListener(done -> closed.complete(true));
    metrics.track(() -> handler.stats().syncUninterruptibly().getNow(), closed);
  }
}
