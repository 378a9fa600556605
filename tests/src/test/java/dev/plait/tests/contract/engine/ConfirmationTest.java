package dev.plait.tests.contract.engine;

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
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.config.Protocol;
import dev.plait.engine.EngineStream;
import dev.plait.error.StreamRefusedException;
import dev.plait.error.UnconfirmedException;
import dev.plait.testkit.EnginePair;
import dev.plait.testkit.Link;
import dev.plait.testkit.SmuxFrame;
import dev.plait.testkit.YamuxFrame;
import dev.plait.tests.link.EndlessSource;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** What each dialect takes as proof that a stream was delivered. */
class ConfirmationTest {
  @Test
  void yamuxConfirmsWhatThePeerHoldsUnreadAndUnaccepted() throws Exception {
    EnginePair pair = EnginePair.of(Link.SLOW, config(YAMUX).build());
    EngineStream stream = pair.client().open();
    send(pair, stream, new byte[200 * KIB]);

    CompletableFuture<Void> delivered = stream.whenDelivered();
    pair.runUntil(delivered::isDone, ofSeconds(1));

    assertThat(delivered).isCompleted();
    assertThat(pair.server().accept().available()).isEqualTo(200 * KIB);
  }

  /** go-yamux sends its refusal only once no ping is waiting for an answer. */
  @Test
  void answersThatOvertakeARefusalProveNothingHoweverManyComeInAMoment() throws Exception {
    var script = scripted(config(YAMUX));
    EngineStream stream = script.engine().open();
    send(script, stream, text("turned away"));
    CompletableFuture<Void> delivered = stream.whenDelivered();

    for (int i = 0; i < 40; i++) {
      answerPings(script);
      script.runFor(ofMillis(1));
    }
    assertThat(delivered).isNotDone();
    script.peer().send(windowUpdate(stream.id(), RST, 0));
    answerPings(script);

    assertThatThrownBy(delivered::join).hasCauseInstanceOf(StreamRefusedException.class);
    assertThat(stream.flush()).isCompletedExceptionally();
  }

  @Test
  void anAcknowledgementEndsTheWaitForARefusalAtOnce() throws Exception {
    var script = scripted(config(YAMUX));
    EngineStream stream = script.engine().open();
    send(script, stream, text("taken"));
    CompletableFuture<Void> delivered = stream.whenDelivered();
    answerPings(script);

    script.peer().send(windowUpdate(stream.id(), ACK, 0));

    assertThat(script.runUntil(delivered::isDone, ofSeconds(1))).isZero();
    assertThat(delivered).isCompleted();
  }

  @Test
  void aTrickleOnOtherStreamsDoesNotProlongTheWaitForARefusal() throws Exception {
    var script = scripted(config(YAMUX));
    EngineStream other = script.engine().open();
    EngineStream stream = script.engine().open();
    send(script, stream, text("unanswered"));
    CompletableFuture<Void> delivered = stream.whenDelivered();

    for (int i = 0; i < 60; i++) {
      answerPings(script);
      script.peer().send(YamuxFrame.data(other.id(), ACK, new byte[2 * KIB]));
      script.runFor(ofMillis(1));
    }

    assertThat(delivered).isCompleted();
  }

  @Test
  void aCloseLetsTheWaitForAnUnacknowledgedStreamSucceed() throws Exception {
    for (Link link : List.of(Link.UNCONSTRAINED, Link.FAR)) {
      EnginePair pair = EnginePair.of(link, config(YAMUX).build());
      EngineStream stream = pair.client().open();
      send(pair, stream, text("never accepted"));
      stream.close();
      CompletableFuture<Void> delivered = stream.whenDelivered();

      pair.client().close();
      pair.runUntil(pair.client()::isTerminated, ofSeconds(2));

      assertThat(delivered).isCompleted();
      assertThat(pair.client().closeFailure()).isEmpty();
    }
  }

  @Test
  void smux2ConfirmsOnlyWhatWasReadEvenOnceTheStreamIsForgotten() throws Exception {
    EnginePair pair = pair(config(SMUX2));
    Ends ends = Ends.open(pair);
    ends.far().shutdownOutput();
    pair.runUntilIdle();
    send(pair, ends.near(), text("little"));
    ends.near().close();
    CompletableFuture<Void> delivered = ends.near().whenDelivered();

    pair.runFor(ofSeconds(20));
    assertThat(delivered).isNotDone();
    assertThat(pair.client().streamStats()).isEmpty();
    readAvailable(ends.far());
    pair.runFor(ofSeconds(1));

    assertThat(delivered).isCompleted();
  }

  @Test
  void anOpenThatIsTurnedDownWhileItWaitsFailsTheWait() throws Exception {
    EnginePair pair = pair(config(YAMUX).maxPendingOpens(1));
    pair.client().open();
    CompletableFuture<Void> delivered = pair.client().open().whenDelivered();
    pair.runUntilIdle();

    pair.client().drain();
    pair.runUntilIdle();

    assertThatThrownBy(() -> delivered.getNow(null))
        .hasCauseInstanceOf(StreamRefusedException.class);
  }

  @Test
  void aFrameForStreamZeroDoesNotReachAnAwaitedOpenThatHasNoIdYet() throws Exception {
    var script = scripted(config(SMUX2).maxPendingOpens(1));
    send(script, script.engine().open(), new byte[256 * KIB]);
    script.runFor(ofSeconds(1));
    EngineStream waiting = script.engine().open();
    assertThat(waiting.isWaiting()).isTrue();
    waiting.writeFrom(new EndlessSource() {});
    CompletableFuture<Void> delivered = waiting.whenDelivered();

    // This window would say that the peer has given the stream up.
    script.peer().send(SmuxFrame.update(0, 0, Integer.MAX_VALUE - 1));
    script.runFor(ofSeconds(1));

    assertThat(waiting.isWaiting()).isTrue();
    assertThat(delivered).isNotDone();
  }

  @Test
  void aRefusalDuringTheSessionsCloseFailsTheWait() throws Exception {
    EnginePair pair = pair(config(YAMUX));
    Ends.open(pair);
    pair.server().drain();
    CompletableFuture<Void> delivered = pair.client().open().whenDelivered();

    pair.client().close();
    pair.runUntil(delivered::isDone, ofSeconds(10));

    assertThat(delivered).isCompletedExceptionally();
  }

  @Test
  void anSmux2ReaderWhoseReplyIsNoLongerWantedStillReportsWhatItReads() throws Exception {
    EnginePair pair = pair(config(SMUX2));
    Ends ends = Ends.open(pair);
    send(pair, ends.near(), text("one way"));
    ends.near().close();
    CompletableFuture<Void> delivered = ends.near().whenDelivered();
    pair.runFor(ofSeconds(5));

    assertThatThrownBy(() -> send(pair, ends.far(), text("late"))).hasMessageContaining("reset");
    readAvailable(ends.far());
    pair.runFor(ofSeconds(1));

    assertThat(delivered).isCompleted();
  }

  @Test
  void anSmux2StreamThatIsResetUnreadIsNotConfirmed() throws Exception {
    EnginePair pair = pair(config(SMUX2));
    Ends ends = Ends.open(pair);
    send(pair, ends.near(), text("unread"));
    CompletableFuture<Void> delivered = ends.near().whenDelivered();
    pair.runUntilIdle();

    ends.far().reset();
    pair.runUntilIdle();

    assertThatThrownBy(delivered::join).hasCauseInstanceOf(UnconfirmedException.class);
  }

  @ParameterizedTest
  @CsvSource({"true, 3", "false, 60"})
  void aWaitGivesUpOnAnSmux2PeerThatNeverReportsTheTail(boolean peerCloses, int seconds)
      throws Exception {
    var script = scripted(config(SMUX2).keepAliveTimeout(Duration.ZERO));
    EngineStream stream = script.engine().open();
    send(script, stream, new byte[1000]);
    CompletableFuture<Void> delivered = stream.whenDelivered();
    script.runUntilIdle();

    script.peer().send(SmuxFrame.update(stream.id(), 512, 64 * KIB));
    if (peerCloses) {
      script.peer().send(SmuxFrame.fin(2, stream.id()));
    }

    assertThat(script.runUntil(delivered::isDone, ofHours(1))).isEqualTo(ofSeconds(seconds));
    assertThatThrownBy(delivered::join)
        .hasCauseInstanceOf(UnconfirmedException.class)
        .hasMessageContaining("512 of the 1000 bytes");
  }

  @ParameterizedTest
  @EnumSource
  void aSessionIsSettledOnlyOnceThePeerHasWhatWasWrittenAndStaysOpen(Protocol protocol)
      throws Exception {
    EnginePair pair =
        EnginePair.of(Link.SLOW.withSocketBuffer(4096 * KIB), config(protocol).build());
    assertThat(pair.client().whenSettled()).as("with nothing written").isCompleted();
    send(pair, pair.client().open(), new byte[100 * KIB]);

    CompletableFuture<Void> settled = pair.client().whenSettled();
    pair.runUntil(settled::isDone, ofSeconds(2));

    assertThat(pair.server().stats().payloadReceived()).isEqualTo(100 * KIB);
    assertThat(pair.client().canOpen()).isTrue();
  }
}
