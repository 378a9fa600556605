package dev.plait.engine.link;

import dev.plait.engine.report.Events;
import dev.plait.engine.session.Time;
import dev.plait.wire.Codec;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** This end's pings: the program's, the engine's own, and those that {@link Flight} asks for. */
public final class Pings {
  /** Leaves room under go-yamux's limit of 32 unanswered pings, beside those of the flight. */
  private static final int FEW = 8;

  private static final class Request {
    final CompletableFuture<Duration> reply = new CompletableFuture<>();
    int value;
    long sentAt = Time.NEVER;
  }

  private final Codec codec;
  private final Receipts receipts;
  private final Flight flight;
  private final Events events;
  private final List<Request> requests = new ArrayList<>();
  private boolean requested;
  private int timedValue;
  private long timedSentAt = Time.NEVER;

  Pings(Codec codec, Receipts receipts, Flight flight, Events events) {
    this.codec = codec;
    this.receipts = receipts;
    this.flight = flight;
    this.events = events;
    // The first ping times the path before any queue has formed.
    requested = codec.answersPings();
  }

  /** Asks for a ping that no caller awaits, and returns the number that it will have. */
  public long request() {
    requested = true;
    return receipts.pingsSent + 1;
  }

  public void requestIfFewAreOut() {
    requested |= receipts.pingsSent - receipts.pingsAnswered - flight.marksInUse < FEW;
  }

  /** The program's ping, which fails at once if the session has {@code ended}. */
  public CompletableFuture<Duration> ping(@Nullable IOException ended) {
    if (!codec.answersPings()) {
      throw new UnsupportedOperationException(codec.name() + " has no ping");
    } else if (ended != null) {
      return CompletableFuture.failedFuture(ended);
    }
    requests.removeIf(abandoned -> abandoned.reply.isDone());
    Request request = new Request();
    requests.add(request);
    requested = true;
    return request.reply;
  }

  public boolean hasOutput() {
    return requested || flight.wantsPing();
  }

  /** Everyone who has asked since the last ping shares this one. */
  public void putNext(ByteBuffer out, long now) {
    int value = receipts.pingSent(now);
    codec.putPing(out, value);
    if (!requested) {
      flight.pingSent(value, now);
      return;
    }
    requested = false;
    timedValue = value;
    timedSentAt = now;
    for (Request request : requests) {
      if (request.sentAt == Time.NEVER) {
        request.value = value;
        request.sentAt = now;
      }
    }
  }

  public void answered(int value, long now) {
    receipts.pingAnswered(value, now);
    flight.pingAnswered(value, now);
    if (value == timedValue && timedSentAt != Time.NEVER) {
      flight.roundTripSeen(now - timedSentAt, now);
      timedSentAt = Time.NEVER;
    }
    for (int i = 0; i < requests.size(); i++) {
      Request request = requests.get(i);
      if (request.value == value && request.sentAt != Time.NEVER) {
        requests.remove(i--);
        Duration roundTrip = Duration.ofNanos(now - request.sentAt);
        events.add(new Events.Completion(() -> request.reply.complete(roundTrip)));
      }
    }
  }

  public void failAll(IOException cause) {
    requests.forEach(request -> events.end(request.reply, cause));
    requests.clear();
    requested = false;
  }
}
