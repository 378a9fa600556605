package dev.plait.micrometer;

import dev.plait.engine.SessionStats;
import io.micrometer.core.instrument.Tags;
import java.time.Duration;
import java.util.List;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;

/** One meter: how it is named, read from a session, and combined across sessions. */
record Measure(
    Kind kind,
    String name,
    @Nullable String unit,
    String description,
    Tags tags,
    ToDoubleFunction<SessionStats> reading) {

  enum Kind {
    /** Summed over every session there has been. */
    COUNTER,
    /** Summed over live sessions. */
    SUM,
    /** The largest of any live session. */
    MAX
  }

  private static final String BYTES = "bytes";
  private static final String SECONDS = "seconds";
  private static final Tags SENT = Tags.of("direction", "sent");
  private static final Tags RECEIVED = Tags.of("direction", "received");

  static final List<Measure> ALL =
      List.of(
          traffic(SENT, SessionStats::bytesSent),
          traffic(RECEIVED, SessionStats::bytesReceived),
          payload(SENT, SessionStats::payloadSent),
          payload(RECEIVED, SessionStats::payloadReceived),
          frames(SENT, SessionStats::framesSent),
          frames(RECEIVED, SessionStats::framesReceived),
          resets(SENT, SessionStats::resetsSent),
          resets(RECEIVED, SessionStats::resetsReceived),
          blocked("credit", SessionStats::blockedOnCredit),
          blocked("link", SessionStats::blockedOnLink),
          blocked("reader", SessionStats::blockedOnReader),
          count("sessions.started", "Sessions so far", stats -> 1),
          count("streams.opened", "Streams that this end opened", SessionStats::streamsOpened),
          count("streams.accepted", "Peers' streams accepted", SessionStats::streamsAccepted),
          count("streams.refused", "Peers' streams refused", SessionStats::streamsRefused),
          count("stalls", "Streams reset for holding up their session", SessionStats::stalls),
          sum("sessions.active", null, "Live sessions", stats -> 1),
          sum("streams.active", null, "Live streams", SessionStats::streamCount),
          sum("memory.held", BYTES, "Memory held for stream data", SessionStats::memoryHeld),
          sum("window.growth", BYTES, "Growth of receive windows", SessionStats::windowGrowth),
          new Measure(
              Kind.MAX,
              "round.trip.max",
              SECONDS,
              "The latest round trip of the slowest live session",
              Tags.empty(),
              stats -> seconds(stats.roundTrip())));

  private static Measure traffic(Tags direction, ToDoubleFunction<SessionStats> reading) {
    return new Measure(
        Kind.COUNTER, "traffic", BYTES, "Bytes of frames, headers included", direction, reading);
  }

  private static Measure payload(Tags direction, ToDoubleFunction<SessionStats> reading) {
    return new Measure(Kind.COUNTER, "payload", BYTES, "Streams' own bytes", direction, reading);
  }

  private static Measure frames(Tags direction, ToDoubleFunction<SessionStats> reading) {
    return new Measure(Kind.COUNTER, "frames", null, "Frames", direction, reading);
  }

  private static Measure resets(Tags direction, ToDoubleFunction<SessionStats> reading) {
    return new Measure(Kind.COUNTER, "resets", null, "Stream resets", direction, reading);
  }

  private static Measure blocked(String on, Function<SessionStats, Duration> time) {
    return new Measure(
        Kind.COUNTER,
        "blocked",
        SECONDS,
        "Time during which some stream of a session was held up",
        Tags.of("on", on),
        stats -> seconds(time.apply(stats)));
  }

  private static Measure count(
      String name, String description, ToDoubleFunction<SessionStats> reading) {
    return new Measure(Kind.COUNTER, name, null, description, Tags.empty(), reading);
  }

  private static Measure sum(
      String name,
      @Nullable String unit,
      String description,
      ToDoubleFunction<SessionStats> reading) {
    return new Measure(Kind.SUM, name, unit, description, Tags.empty(), reading);
  }

  private static double seconds(Duration time) {
    return time.toNanos() / 1e9;
  }
}
