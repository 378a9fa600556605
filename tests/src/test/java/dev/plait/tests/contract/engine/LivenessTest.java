package dev.plait.tests.contract.engine;

import static dev.plait.tests.contract.engine.Engines.assertEmpty;
import static dev.plait.tests.contract.engine.Engines.config;
import static dev.plait.tests.contract.engine.Engines.pair;
import static dev.plait.tests.contract.engine.Engines.readAvailable;
import static dev.plait.tests.contract.engine.Engines.readToEnd;
import static dev.plait.tests.contract.engine.Engines.scripted;
import static dev.plait.tests.contract.engine.Engines.send;
import static dev.plait.tests.contract.rig.Bytes.KIB;
import static dev.plait.tests.contract.rig.Bytes.random;
import static dev.plait.tests.contract.rig.Bytes.text;
import static java.time.Duration.ofHours;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.config.Config;
import dev.plait.config.Protocol;
import dev.plait.engine.EngineStream;
import dev.plait.error.ConnectionLostException;
import dev.plait.error.KeepAliveTimeoutException;
import dev.plait.error.WriteTimeoutException;
import dev.plait.testkit.EnginePair;
import dev.plait.testkit.Link;
import dev.plait.testkit.LinkControl;
import dev.plait.tests.contract.rig.Frames;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Keep-alive and the write timeout, at their default settings. */
class LivenessTest {
  @ParameterizedTest
  @EnumSource
  void anIdleSessionLivesForHoursAndHoldsNothing(Protocol protocol) {
    EnginePair pair = pair(config(protocol));
    pair.runFor(ofHours(3));
    assertEmpty(pair.client());
    assertEmpty(pair.server());
  }

  @ParameterizedTest
  @EnumSource
  void bothEndsGiveUpOnASilentLinkAfterTheIntervalAndTheTimeout(Protocol protocol)
      throws Exception {
    EnginePair pair = pair(config(protocol));
    Ends ends = Ends.open(pair);
    pair.link().control().blackHole();

    pair.runFor(ofMillis(39_999));
    assertThat(ends.near().failure()).isEmpty();
    pair.runFor(ofMillis(1));

    for (EngineStream stream : List.of(ends.near(), ends.far())) {
      assertThat(stream.failure()).containsInstanceOf(KeepAliveTimeoutException.class);
    }
    assertThat(pair.step()).as("a timer is left").isFalse();
  }

  @ParameterizedTest
  @EnumSource
  void aSingleByteOfAnUnfinishedFrameProvesLife(Protocol protocol) throws Exception {
    var script = scripted(config(protocol));
    Frames frames = new Frames(protocol);
    for (byte each : Frames.encode(frames.open(3), frames.data(3, text("slow")))) {
      script.peer().sendBytes(new byte[] {each});
      script.runFor(ofSeconds(39));
    }
    assertThat(script.engine().closeCause()).isEmpty();
    assertThat(readAvailable(script.engine().accept())).isEqualTo(text("slow"));
  }

  @ParameterizedTest
  @EnumSource
  void aPauseOfTheWholeMachineIsNotThePeersDeath(Protocol protocol) {
    EnginePair pair = pair(config(protocol));
    for (int second = 1; second < 25; second += 3) {
      pair.link().control().stall();
      pair.runFor(ofSeconds(second));
      pair.clock().advance(ofHours(1));
      pair.runFor(ofSeconds(1));
      pair.link().control().resume();
      pair.runUntilIdle();
    }
    assertEmpty(pair.client());
    assertEmpty(pair.server());
  }

  @ParameterizedTest
  @EnumSource
  void aPeerThatDiedDuringALocalPauseIsProbedAgainAndThenGivenUp(Protocol protocol)
      throws Exception {
    var script = scripted(config(protocol));
    script.runFor(ofSeconds(35));
    script.peer().receiveAll();

    script.clock().advance(ofHours(1));
    script.runUntilIdle();

    assertThat(script.peer().receiveAll()).anyMatch(Frames::isKeepAlive);
    assertThat(script.runUntil(script.engine()::isTerminated, ofHours(1))).isEqualTo(ofSeconds(30));
  }

  @ParameterizedTest
  @EnumSource
  void withNoTimeoutItProbesForEverAtJitteredTimes(Protocol protocol) throws Exception {
    var script = scripted(config(protocol).keepAliveTimeout(Duration.ZERO));
    script.runUntilIdle();
    List<Duration> gaps = new ArrayList<>();
    for (int i = 0; i < 20; i++) {
      long before = script.engine().stats().framesSent();
      gaps.add(script.runUntil(() -> script.engine().stats().framesSent() > before, ofHours(1)));
    }

    assertThat(gaps)
        .doesNotHaveDuplicates()
        .allSatisfy(gap -> assertThat(gap).isBetween(ofSeconds(8), ofSeconds(10)));
    assertThat(script.peer().receiveAll()).allMatch(Frames::isKeepAlive);
    assertThat(script.engine().closeCause()).isEmpty();
  }

  @ParameterizedTest
  @EnumSource
  void withNoIntervalThereIsNoProbeAndNoTimer(Protocol protocol) {
    var script = scripted(config(protocol).keepAliveInterval(Duration.ZERO));
    script.runUntilIdle();
    assertThat(script.engine().nanosUntilTick(0)).isEqualTo(Long.MAX_VALUE);
  }

  @ParameterizedTest
  @EnumSource
  void noProbeIsSentWhileTrafficFlows(Protocol protocol) throws Exception {
    var script = scripted(config(protocol));
    Frames frames = new Frames(protocol);
    script.peer().send(frames.open(3));
    script.runUntilIdle();
    script.peer().receiveAll();
    EngineStream stream = script.engine().accept();

    for (int i = 0; i < 50; i++) {
      script.peer().send(frames.data(3, text("in")));
      send(script, stream, text("out"));
      script.runFor(ofSeconds(5));
    }

    assertThat(script.peer().receiveAll()).anyMatch(Frames::isData).noneMatch(Frames::isKeepAlive);
  }

  @ParameterizedTest
  @EnumSource
  void aStallShorterThanTheWriteTimeoutLosesNothing(Protocol protocol) throws Exception {
    EnginePair pair = withoutKeepAlive(protocol);
    Ends ends = Ends.open(pair);
    byte[] payload = random(1, 100 * KIB);
    pair.link().control().stall();
    send(pair, ends.near(), payload);
    ends.near().close();

    pair.runFor(ofSeconds(59));
    pair.link().control().resume();

    assertThat(readToEnd(pair, ends.far())).isEqualTo(payload);
  }

  @ParameterizedTest
  @EnumSource
  void aLongerStallEndsTheSessionSoThatThePeersReadDoesNotWaitForEver(Protocol protocol)
      throws Exception {
    EnginePair pair = withoutKeepAlive(protocol);
    Ends ends = Ends.open(pair);
    pair.link().control().stall();
    send(pair, ends.near(), new byte[100 * KIB]);
    ends.near().shutdownOutput();
    CompletableFuture<Void> flush = ends.near().flush();

    assertThat(pair.runUntil(flush::isDone, ofHours(1))).isEqualTo(ofSeconds(60));

    assertThatThrownBy(flush::join).hasCauseInstanceOf(WriteTimeoutException.class);
    pair.link().control().resume();
    assertThatThrownBy(() -> readToEnd(pair, ends.far()))
        .isInstanceOf(ConnectionLostException.class);
  }

  @ParameterizedTest
  @EnumSource
  void aLocalPauseDoesNotCountAgainstTheWriteTimeout(Protocol protocol) throws Exception {
    EnginePair pair = withoutKeepAlive(protocol);
    pair.link().control().stall();
    send(pair, pair.client().open(), new byte[100 * KIB]);
    pair.runUntilIdle();

    pair.clock().advance(ofHours(1));

    assertThat(pair.runUntil(pair.client()::isTerminated, ofHours(1))).isEqualTo(ofSeconds(60));
  }

  @ParameterizedTest
  @EnumSource
  void aCutOrSilentLinkIsNoticedWhileReadingIsPaused(Protocol protocol) throws Exception {
    for (Consumer<LinkControl> fault :
        List.<Consumer<LinkControl>>of(LinkControl::cut, LinkControl::blackHole)) {
      EnginePair pair = pair(config(protocol).memoryLimit(128 * KIB));
      pair.onServer(new EventLog());
      send(pair, Ends.open(pair).near(), new byte[200 * KIB]);
      pair.runUntil(pair.server()::isPaused, ofSeconds(1));

      fault.accept(pair.link().control());

      assertThat(pair.runUntil(pair.server()::isTerminated, ofHours(1)))
          .isLessThanOrEqualTo(ofSeconds(70));
    }
  }

  @ParameterizedTest
  @EnumSource
  void pausingIsNotTakenForThePeersSilence(Protocol protocol) throws Exception {
    EnginePair pair = pair(config(protocol).memoryLimit(128 * KIB).stallTimeout(Duration.ZERO));
    Ends ends = Ends.open(pair);
    byte[] payload = random(2, 200 * KIB);
    send(pair, ends.near(), payload);
    ends.near().close();

    pair.runFor(ofMinutes(10));

    assertThat(pair.server().isPaused()).isTrue();
    assertThat(readToEnd(pair, ends.far())).isEqualTo(payload);
  }

  @Test
  void aPingReportsTheRoundTripAndFailsWithItsSession() {
    Link link = Link.SLOW.withRoundTrip(ofMillis(80));
    EnginePair pair = EnginePair.of(link, Config.defaults());
    CompletableFuture<Duration> answered = pair.client().ping();
    pair.runUntilIdle();
    assertThat(answered.getNow(null)).isBetween(ofMillis(80), ofMillis(81));

    pair.link().control().blackHole();
    CompletableFuture<Duration> lost = pair.client().ping();
    pair.runUntil(lost::isDone, ofMinutes(1));
    assertThatThrownBy(lost::join).hasCauseInstanceOf(KeepAliveTimeoutException.class);
  }

  private static EnginePair withoutKeepAlive(Protocol protocol) {
    return EnginePair.of(Link.pipe(KIB), config(protocol).keepAliveInterval(Duration.ZERO).build());
  }
}
