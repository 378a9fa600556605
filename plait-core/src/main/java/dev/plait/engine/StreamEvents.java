package dev.plait.engine;

import jdk.jfr.Category;
import jdk.jfr.DataAmount;
import jdk.jfr.Event;
import jdk.jfr.FlightRecorder;
import jdk.jfr.Label;
import jdk.jfr.Name;
import jdk.jfr.StackTrace;
import jdk.jfr.Timespan;

/**
 * Flight Recorder events. Their classes load only once a recording exists, and JFR may be absent.
 */
final class StreamEvents {
  private static final boolean JFR_PRESENT =
      ModuleLayer.boot()
          .findModule("jdk.jfr")
          .filter(StreamEvents.class.getModule()::canRead)
          .isPresent();

  private StreamEvents() {}

  private static boolean mayBeRecording() {
    return JFR_PRESENT && FlightRecorder.isInitialized();
  }

  static void opened(EngineStream stream, boolean byPeer) {
    if (mayBeRecording()) {
      Opened event = new Opened();
      event.streamId = stream.id();
      event.byPeer = byPeer;
      event.commit();
    }
  }

  static void reset(EngineStream stream, long code, boolean byPeer) {
    if (mayBeRecording()) {
      Reset event = new Reset();
      event.streamId = stream.id();
      event.code = code;
      event.byPeer = byPeer;
      event.commit();
    }
  }

  static void stalled(EngineStream stream, long nanos) {
    if (mayBeRecording()) {
      Stalled event = new Stalled();
      event.streamId = stream.id();
      event.unread = stream.inbox.size();
      event.pausedFor = nanos;
      event.commit();
    }
  }

  @Name("dev.plait.StreamOpened")
  @Label("Stream Opened")
  @Category("Plait")
  @StackTrace(false)
  static final class Opened extends Event {
    long streamId;
    boolean byPeer;
  }

  @Name("dev.plait.StreamReset")
  @Label("Stream Reset")
  @Category("Plait")
  static final class Reset extends Event {
    long streamId;
    long code;
    boolean byPeer;
  }

  @Name("dev.plait.StreamStalled")
  @Label("Stream Stalled Its Session")
  @Category("Plait")
  @StackTrace(false)
  static final class Stalled extends Event {
    long streamId;
    @DataAmount long unread;
    @Timespan long pausedFor;
  }
}
