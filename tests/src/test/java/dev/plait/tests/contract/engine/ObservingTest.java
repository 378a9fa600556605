package dev.plait.tests.contract.engine;

import static dev.plait.config.Protocol.SMUX1;
import static dev.plait.config.Protocol.YAMUX;
import static dev.plait.tests.contract.engine.Engines.config;
import static dev.plait.tests.contract.engine.Engines.pair;
import static dev.plait.tests.contract.engine.Engines.readAvailable;
import static dev.plait.tests.contract.engine.Engines.send;
import static dev.plait.tests.contract.rig.Bytes.KIB;
import static dev.plait.tests.contract.rig.Bytes.text;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.config.Protocol;
import dev.plait.engine.EngineStream;
import dev.plait.engine.SessionStats;
import dev.plait.engine.StreamStats;
import dev.plait.testkit.EnginePair;
import dev.plait.testkit.Link;
import dev.plait.tests.contract.rig.Log;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import jdk.jfr.Recording;
import jdk.jfr.consumer.RecordedEvent;
import jdk.jfr.consumer.RecordingFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Statistics, the frame trace and Flight Recorder events. */
class ObservingTest {
  @ParameterizedTest
  @EnumSource
  void bothEndsCountTheSameTraffic(Protocol protocol) throws Exception {
    EnginePair pair = pair(config(protocol));
    Ends ends = Ends.open(pair);
    Ends.open(pair).near().reset(0);
    send(pair, ends.near(), new byte[1000]);
    assertThat(ends.near().stats().bytesUnsent()).isEqualTo(1000);
    pair.runUntilIdle();
    ends.far().read(ByteBuffer.allocate(400));

    SessionStats client = pair.client().stats();
    SessionStats server = pair.server().stats();
    assertThat(client.payloadSent()).isEqualTo(server.payloadReceived()).isEqualTo(1000);
    assertThat(client.bytesSent()).isEqualTo(server.bytesReceived()).isGreaterThan(1000);
    assertThat(client.framesSent()).isEqualTo(server.framesReceived()).isGreaterThanOrEqualTo(4);
    assertThat(client.streamsOpened()).isEqualTo(server.streamsAccepted()).isEqualTo(2);
    assertThat(client.resetsSent()).isOne();
    assertThat(server.resetsReceived()).isEqualTo(protocol == YAMUX ? 1 : 0);
    assertThat(pair.client().streamStats()).singleElement().returns(1000L, StreamStats::bytesSent);
    assertThat(ends.far().stats())
        .returns(ends.near().id(), StreamStats::id)
        .returns(1000L, StreamStats::bytesReceived)
        .returns(600L, StreamStats::bytesUnread);
  }

  @ParameterizedTest
  @EnumSource(names = {"YAMUX", "SMUX2"})
  void aSlowReaderShowsAsCreditAtTheSenderAndAsReaderAtTheReceiver(Protocol protocol)
      throws Exception {
    EnginePair pair = pair(config(protocol));
    Ends ends = Ends.open(pair);
    pair.runFor(ofSeconds(3));
    ends.fill(pair);
    pair.runFor(ofSeconds(7));
    readAvailable(ends.far());
    pair.runFor(ofSeconds(5));

    assertThat(
            List.of(
                ends.near().stats().blockedOnCredit(),
                pair.client().stats().blockedOnCredit(),
                ends.far().stats().blockedOnReader(),
                pair.server().stats().blockedOnReader()))
        .containsOnly(ofSeconds(7));
    assertThat(pair.client().stats().blockedOnLink()).isLessThan(ofSeconds(1));
  }

  @ParameterizedTest
  @EnumSource
  void aStalledLinkShowsAsLinkOnceForTheSession(Protocol protocol) throws Exception {
    EnginePair pair = EnginePair.of(Link.pipe(KIB), config(protocol).build());
    List<Ends> all = List.of(Ends.open(pair), Ends.open(pair));
    pair.link().control().stall();
    all.forEach(ends -> send(pair, ends.near(), new byte[100 * KIB]));
    pair.runFor(ofSeconds(7));
    pair.link().control().resume();
    pair.runFor(ofSeconds(5));

    assertThat(all.get(0).near().stats().blockedOnLink()).isEqualTo(ofSeconds(7));
    assertThat(pair.client().stats().blockedOnLink()).isEqualTo(ofSeconds(7));
    assertThat(pair.client().stats().blockedOnCredit()).isZero();
  }

  @Test
  void aPausedSessionShowsAsReaderUntilItEnds() throws Exception {
    EnginePair pair = pair(config(SMUX1).memoryLimit(128 * KIB));
    send(pair, Ends.open(pair).near(), new byte[200 * KIB]);
    pair.runFor(ofSeconds(7));
    pair.server().abort();
    pair.runFor(ofSeconds(5));

    assertThat(pair.server().stats().blockedOnReader()).isEqualTo(ofSeconds(7));
  }

  @ParameterizedTest
  @EnumSource
  void theTraceShowsEachFrameButNoPayload(Protocol protocol) throws Exception {
    try (Log log = Log.captureTrace()) {
      EnginePair pair = pair(config(protocol).firstStreamId(7));
      EngineStream stream = pair.client().open();
      send(pair, stream, text("secret"));
      stream.shutdownOutput();
      pair.runUntilIdle();

      assertThat(log.lines())
          .map(line -> line.replaceFirst("@\\w+", ""))
          .containsSubsequence(
              "client > stream 7 SYN",
              "client > stream 7 data 6",
              "client > stream 7 FIN",
              "server < stream 7 SYN",
              "server < stream 7 data 6",
              "server < stream 7 FIN");
      assertThat(log.toString()).doesNotContain("secret");
    }
  }

  @Test
  void aRecordingShowsOpensResetsAndStalls(@TempDir Path folder) throws Exception {
    Path file = folder.resolve("plait.jfr");
    try (Recording recording = new Recording()) {
      recording.start();
      EnginePair pair = pair(config(YAMUX).memoryLimit(128 * KIB).firstStreamId(4321));
      pair.onServer(new EventLog());
      send(pair, Ends.open(pair).near(), new byte[200 * KIB]);
      pair.runFor(ofSeconds(31));
      recording.dump(file);
    }

    assertThat(RecordingFile.readAllEvents(file))
        .filteredOn(event -> event.hasField("streamId") && event.getLong("streamId") == 4321)
        .map(ObservingTest::describe)
        .containsExactlyInAnyOrder(
            "dev.plait.StreamOpened by this end",
            "dev.plait.StreamOpened by the peer",
            "dev.plait.StreamStalled for PT30S",
            "dev.plait.StreamReset by this end",
            "dev.plait.StreamReset by the peer");
  }

  private static String describe(RecordedEvent event) {
    String name = event.getEventType().getName();
    if (event.hasField("pausedFor")) {
      return name + " for " + event.getDuration("pausedFor");
    }
    return name + (event.getBoolean("byPeer") ? " by the peer" : " by this end");
  }
}
