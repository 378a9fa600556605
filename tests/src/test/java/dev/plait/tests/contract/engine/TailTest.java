package dev.plait.tests.contract.engine;

import static dev.plait.config.Protocol.SMUX1;
import static dev.plait.config.Protocol.SMUX2;
import static dev.plait.config.Protocol.YAMUX;
import static dev.plait.testkit.YamuxFrame.ACK;
import static dev.plait.testkit.YamuxFrame.RST;
import static dev.plait.testkit.YamuxFrame.windowUpdate;
import static dev.plait.tests.contract.engine.Engines.answerPings;
import static dev.plait.tests.contract.engine.Engines.config;
import static dev.plait.tests.contract.engine.Engines.pair;
import static dev.plait.tests.contract.engine.Engines.readAvailable;
import static dev.plait.tests.contract.engine.Engines.scripted;
import static dev.plait.tests.contract.engine.Engines.send;
import static dev.plait.tests.contract.rig.Bytes.KIB;
import static dev.plait.tests.contract.rig.Bytes.text;
import static java.time.Duration.ofHours;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.config.Protocol;
import dev.plait.engine.Engine;
import dev.plait.engine.EngineStream;
import dev.plait.error.ConnectionLostException;
import dev.plait.error.UndeliveredException;
import dev.plait.error.WriteTimeoutException;
import dev.plait.testkit.EnginePair;
import dev.plait.testkit.Link;
import dev.plait.testkit.Simulation;
import dev.plait.testkit.SmuxFrame;
import dev.plait.testkit.YamuxFrame;
import dev.plait.tests.contract.rig.Frames;
import java.io.IOException;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** When the end of a session counts the last bytes as delivered, and when as lost. */
class TailTest {
  private static final Link THIN =
      Link.bottleneck(500_000, ofMillis(50), 32 * KIB).withSocketBuffer(4096 * KIB);

  @ParameterizedTest
  @EnumSource
  void aCloseOverAStalledLinkFailsAtItsTimeoutHoweverLittleWasWritten(Protocol protocol)
      throws Exception {
    for (int length : new int[] {100 * KIB, 10}) {
      EnginePair pair = EnginePair.of(Link.pipe(KIB), config(protocol).build());
      Ends ends = Ends.open(pair);
      pair.link().control().stall();
      send(pair, ends.near(), new byte[length]);

      assertThat(close(pair, pair.client())).isEqualTo(ofSeconds(10));
      assertThat(pair.client().closeFailure()).containsInstanceOf(WriteTimeoutException.class);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "YAMUX, 3, true",
    "SMUX1, 3, true",
    "SMUX2, 3, true",
    "YAMUX, 10, false",
    "SMUX1, 10, false",
    "SMUX2, 10, false"
  })
  void overAThinLinkACloseSucceedsOnlyIfThePeerHasEverything(
      Protocol protocol, int files, boolean inTime) throws Exception {
    EnginePair pair = EnginePair.of(THIN, config(protocol).build());
    for (int i = 0; i < files; i++) {
      sendAndClose(pair, pair.client(), 120 * KIB);
    }

    close(pair, pair.client());

    assertThat(pair.server().stats().payloadReceived() == files * 120L * KIB).isEqualTo(inTime);
    assertThat(pair.client().closeFailure().isEmpty()).isEqualTo(inTime);
  }

  /** On smux 1 that looks the same as a Go peer that has read everything and left. */
  @ParameterizedTest
  @EnumSource(names = {"YAMUX", "SMUX2"})
  void aLinkThatIsCutWithBytesOnTheirWayIsALoss(Protocol protocol) throws Exception {
    EnginePair pair = EnginePair.of(THIN, config(protocol).build());
    sendAndClose(pair, pair.client(), 120 * KIB);
    pair.runFor(ofSeconds(1));
    assertThat(pair.client().bytesUnsent()).isZero();

    pair.link().control().cut();
    pair.runUntil(pair.client()::isTerminated, ofSeconds(1));

    assertThat(pair.client().closeFailure()).containsInstanceOf(ConnectionLostException.class);
  }

  @ParameterizedTest
  @EnumSource
  void aPeerThatHangsUpAfterAnExchangeLosesNothingAtEitherEnd(Protocol protocol) throws Exception {
    EnginePair pair = pair(config(protocol));
    Ends ends = Ends.open(pair);
    ends.transfer(pair, 1000);
    send(pair, ends.far(), text("reply"));
    pair.runUntilIdle();
    readAvailable(ends.near());

    pair.client().abort();
    pair.runUntil(pair.server()::isTerminated, ofSeconds(1));

    assertThat(pair.client().closeFailure()).isEmpty();
    assertThat(pair.server().closeFailure()).isEmpty();
  }

  /**
   * A peer may hang up the moment that it has the FIN, before it has said anything. A frame that it
   * leaves unread then makes TCP reset the connection, as if the peer had read nothing at all.
   */
  @ParameterizedTest
  @ValueSource(ints = {5, 200 * KIB})
  void aCloseSendsASilentPeerNothingAfterTheWriteThatCarriesTheFin(int length) throws Exception {
    var script = scripted(config(YAMUX));
    sendAndClose(script, script.engine(), length);
    script.runUntilIdle();
    assertThat(script.engine().bytesUnsent()).isZero();
    assertThat(script.peer().receiveAll()).last().matches(Frames::isKeepAlive);

    script.engine().close();
    script.runFor(ofMillis(100));

    assertThat(script.peer().receiveAll()).isEmpty();
  }

  @Test
  void aResetFromAPeerThatNeverSpokeIsALoss() throws Exception {
    var script = scripted(config(YAMUX));
    sendAndClose(script, script.engine(), 5);
    script.engine().close();
    script.runUntilIdle();

    script.engine().inputEnded(new IOException("Connection reset"));

    assertThat(script.engine().closeFailure()).containsInstanceOf(ConnectionLostException.class);
  }

  @ParameterizedTest
  @EnumSource
  void theBytesOfAStreamThatWasResetNeedNoConfirmation(Protocol protocol) throws Exception {
    var script = scripted(config(protocol));
    EngineStream stream = script.engine().open();
    send(script, stream, new byte[200 * KIB]);
    script.runUntilIdle();
    stream.reset();

    close(script, script.engine());

    assertThat(script.engine().closeFailure()).isEmpty();
  }

  @Test
  void aStreamThatCrossesThePeersGoAwayIsALoss() throws Exception {
    var script = scripted(config(YAMUX));
    sendAndClose(script, script.engine(), 10);
    script.runUntilIdle();

    script.peer().send(YamuxFrame.goAway(0));
    script.peer().close();
    script.runUntil(script.engine()::isTerminated, ofSeconds(1));

    assertThat(script.engine().closeFailure()).containsInstanceOf(UndeliveredException.class);
  }

  @ParameterizedTest
  @EnumSource(names = {"YAMUX", "SMUX2"})
  void aClosedStreamThatADrainingPeerRefusesIsALoss(Protocol protocol) throws Exception {
    EnginePair pair = pair(config(protocol));
    Ends.open(pair);
    pair.server().drain();
    sendAndClose(pair, pair.client(), 10);

    close(pair, pair.client());

    assertThat(pair.client().closeFailure().orElseThrow())
        .isInstanceOf(UndeliveredException.class)
        .hasMessageContaining("refused a stream");
  }

  @Test
  void soIsOneThatIsRefusedAfterItWasForgotten() throws Exception {
    var script = scripted(config(YAMUX).keepAliveTimeout(Duration.ZERO));
    EngineStream stream = sendAndClose(script, script.engine(), 10);
    script.runFor(ofSeconds(70));
    assertThat(script.engine().streamStats()).isEmpty();

    script.peer().send(windowUpdate(stream.id(), RST, 0));
    script.engine().close();
    answerPings(script);
    script.runUntil(script.engine()::isTerminated, ofSeconds(2));

    assertThat(script.engine().closeFailure()).containsInstanceOf(UndeliveredException.class);
  }

  @Test
  void goAwayWaitsForAPeerThatIsWorkingThroughItsBacklog() throws Exception {
    var script = scripted(config(YAMUX));
    for (int i = 0; i < 10; i++) {
      sendAndClose(script, script.engine(), 10);
    }
    script.engine().close();

    for (int i = 1; i <= 10; i++) {
      assertThat(script.engine().isOutputFinished()).isFalse();
      script.peer().send(windowUpdate(2L * i, ACK, 0));
      answerPings(script);
      script.runFor(ofMillis(500));
    }

    assertThat(script.engine().isOutputFinished()).isTrue();
    assertThat(script.engine().closeFailure()).isEmpty();
  }

  @Test
  void streamsThatAGoPeerHasNotGotToByTheCloseAreALoss() throws Exception {
    var script = scripted(config(YAMUX));
    EngineStream taken = sendAndClose(script, script.engine(), 10);
    sendAndClose(script, script.engine(), 10);
    script.runUntilIdle();
    script.peer().send(windowUpdate(taken.id(), YamuxFrame.FIN, 0));

    script.engine().close();
    answerPings(script);
    script.runUntil(script.engine()::isTerminated, ofSeconds(10));

    assertThat(script.engine().closeFailure().orElseThrow()).hasMessageContaining("yet to accept");
  }

  @Test
  void butPlaitKeepsThemAndSaysSo() throws Exception {
    EnginePair pair = EnginePair.of(Link.FAR, config(YAMUX).build());
    sendAndClose(pair, pair.client(), 10);
    sendAndClose(pair, pair.client(), 10);
    pair.runUntilIdle();
    pair.server().accept().close();

    close(pair, pair.client());

    assertThat(pair.client().closeFailure()).isEmpty();
    assertThat(pair.server().accept().available()).isEqualTo(10);
  }

  @Test
  void anSmuxDrainWaitsWhileThePeerKeepsEndingStreams() throws Exception {
    var script = scripted(config(SMUX1));
    for (int i = 0; i < 40; i++) {
      sendAndClose(script, script.engine(), 10);
    }
    script.engine().drain();

    for (int i = 1; i <= 40; i++) {
      script.runFor(ofMillis(500));
      assertThat(script.engine().isOutputFinished()).isFalse();
      script.peer().send(SmuxFrame.fin(1, 2L * i));
    }

    script.runUntil(script.engine()::isTerminated, ofSeconds(2));
    assertThat(script.engine().closeFailure()).isEmpty();
  }

  @Test
  void noGuessOutweighsTheReportsOfAnSmux2PeerThatIsBehind() throws Exception {
    var script = scripted(config(SMUX2));
    EngineStream stream = sendAndClose(script, script.engine(), 100 * KIB);
    script.engine().close();
    script.runUntilIdle();

    script.peer().send(SmuxFrame.update(stream.id(), 16 * KIB, 240 * KIB));
    script.peer().send(SmuxFrame.update(stream.id(), 32 * KIB, 224 * KIB));
    script.peer().send(SmuxFrame.update(stream.id(), 90 * KIB, 256 * KIB));
    script.runUntil(script.engine()::isTerminated, ofSeconds(10));

    assertThat(script.engine().closeFailure()).containsInstanceOf(WriteTimeoutException.class);
  }

  @ParameterizedTest
  @EnumSource(names = {"YAMUX", "SMUX2"})
  void aLinkThatStallsAndIsThenCutIsALossHoweverLittleWasWritten(Protocol protocol)
      throws Exception {
    EnginePair pair = pair(config(protocol));
    pair.link().control().stall();
    sendAndClose(pair, pair.client(), 10);
    pair.runFor(ofSeconds(1));

    pair.link().control().cut();
    pair.runUntil(pair.client()::isTerminated, ofSeconds(1));

    assertThat(pair.client().closeFailure()).containsInstanceOf(ConnectionLostException.class);
  }

  @Test
  void goAwayLeavesAProgramThatHasNotEndedItsStreamAMomentToRead() throws Exception {
    var script = scripted(config(YAMUX));
    sendAndClose(script, script.engine(), 10);
    script.engine().close();
    answerPings(script);

    assertThat(script.runUntil(script.engine()::isOutputFinished, ofHours(1)))
        .isEqualTo(ofMillis(50));
  }

  /** Go's smux does not hang up until its program closes the session. */
  @ParameterizedTest
  @CsvSource({
    "0,       SILENT,      1000,  true",
    "10,      SILENT,      10000, false",
    "10,      KEEP_ALIVE,  1050,  true",
    "128000,  KEEP_ALIVE,  2048,  true",
    "1000000, KEEP_ALIVE,  10000, false",
    "1000000, SILENT,      10000, false",
    "1000000, ENDS_STREAM, 1000,  true"
  })
  void withNoHangUpAnSmux1CloseGoesByThePeersSigns(
      int length, Sign sign, long millis, boolean delivered) throws IOException {
    var script = scripted(config(SMUX1));
    EngineStream stream = sendAndClose(script, script.engine(), length);
    script.engine().close();
    script.runUntilIdle();
    if (sign != Sign.SILENT) {
      script
          .peer()
          .send(sign == Sign.KEEP_ALIVE ? SmuxFrame.nop(1) : SmuxFrame.fin(1, stream.id()));
    }

    assertThat(script.runUntil(script.engine()::isTerminated, ofHours(1)))
        .isEqualTo(ofMillis(millis));
    assertThat(script.engine().closeFailure().isEmpty()).isEqualTo(delivered);
  }

  enum Sign {
    SILENT,
    KEEP_ALIVE,
    ENDS_STREAM
  }

  @Test
  void anSmux2CloseTakesTheLastReportThatGoWouldSendAsEnough() throws Exception {
    var script = scripted(config(SMUX2));
    EngineStream stream = sendAndClose(script, script.engine(), 250 * KIB);
    script.engine().close();
    script.runUntilIdle();

    script.peer().send(SmuxFrame.update(stream.id(), 224 * KIB, 64 * KIB));

    assertThat(script.runUntil(script.engine()::isTerminated, ofHours(1)))
        .isEqualTo(ofMillis(1050));
    assertThat(script.engine().closeFailure()).isEmpty();
  }

  private static EngineStream sendAndClose(Simulation simulation, Engine engine, int length)
      throws IOException {
    EngineStream stream = engine.open();
    send(simulation, stream, new byte[length]);
    stream.close();
    return stream;
  }

  private static Duration close(Simulation simulation, Engine engine) {
    engine.close();
    return simulation.runUntil(engine::isTerminated, ofHours(1));
  }
}
