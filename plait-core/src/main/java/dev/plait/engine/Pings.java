package dev.plait.engine;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** This end's pings: the program's, keep-alives, and the marks that {@link Flight} asks for. */
final class Pings {
  private static final int FEW = 8;

  private static final class Request {
    final CompletableFuture<Duration> reply = new CompletableFuture<>();
    int value;
    long sentAt = Time.NEVER;
  }

  private final Engine engine;
  private final List<Request> requests = new ArrayList<>();

  /** The first ping times the path before any queue has formed. */
  private boolean requested;

  private int timedValue;
  private long timedSentAt = Time.NEVER;

  Pings(Engine engine) {
    this.engine = engine;
    requested = engine.dialect.canPing();
  }

  /** Asks for a ping that no caller awaits. */
  void request() {
    requested = true;
  }

  void requestIfFewAreOut() {
    requested |= engine.receipts.pingsSent() - engine.receipts.pingsAnswered() < FEW;
  }

  CompletableFuture<Duration> ping() {
    requests.removeIf(abandoned -> abandoned.reply.isDone());
    Request request = new Request();
    requests.add(request);
    requested = true;
    return request.reply;
  }

  boolean hasOutput() {
    return requested || engine.flight.wantsPing();
  }

  /** Everyone who has asked since the last ping shares this one. */
  void putNext(ByteBuffer out) {
    int value = engine.receipts.pingSent(engine.now);
    engine.dialect.putPing(out, value);
    if (!requested) {
      engine.flight.pingSent(value, engine.now);
      return;
    }
    requested = false;
    timedValue = value;
    timedSentAt = engine.now;
    for (Request request : requests) {
      if (request.sentAt == Time.NEVER) {
        request.value = value;
        request.sentAt = engine.now;
      }
    }
  }

  void answered(int value) {
    engine.receipts.pingAnswered(value, engine.now);
    engine.flight.pingAnswered(value, engine.now);
    if (value == timedValue && timedSentAt != Time.NEVER) {
      engine.flight.roundTripSeen(engine.now - timedSentAt, engine.now);
      timedSentAt = Time.NEVER;
    }
    if (requests.isEmpty()) {
      return;
    }
    for (Iterator<Request> all = requests.iterator(); all.hasNext(); ) {
      Request request = all.next();
      if (request.value == value && request.sentAt != Time.NEVER) {
        all.remove();
        Duration roundTrip = Duration.ofNanos(engine.now - request.sentAt);
        engine.events.defer(unused -> request.reply.complete(roundTrip));
      }
    }
  }

  void failAll(IOException cause) {
    for (Request request : requests) {
      engine.events.defer(unused -> request.reply.completeExceptionally(cause));
    }
    requests.clear();
    requested = false;
  }
}
