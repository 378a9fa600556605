package dev.plait.tests.contract.engine;

import static dev.plait.config.Protocol.YAMUX;
import static dev.plait.testkit.YamuxFrame.ACK;
import static dev.plait.testkit.YamuxFrame.FIN;
import static dev.plait.testkit.YamuxFrame.RST;
import static dev.plait.testkit.YamuxFrame.SYN;
import static dev.plait.testkit.YamuxFrame.windowUpdate;
import static dev.plait.tests.contract.engine.Engines.assertEmpty;
import static dev.plait.tests.contract.engine.Engines.config;
import static dev.plait.tests.contract.engine.Engines.offer;
import static dev.plait.tests.contract.engine.Engines.pair;
import static dev.plait.tests.contract.engine.Engines.readAvailable;
import static dev.plait.tests.contract.engine.Engines.readToEnd;
import static dev.plait.tests.contract.engine.Engines.scripted;
import static dev.plait.tests.contract.rig.Bytes.text;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.config.Protocol;
import dev.plait.engine.Engine;
import dev.plait.engine.EngineListener;
import dev.plait.engine.EngineStream;
import dev.plait.error.SessionClosedException;
import dev.plait.error.StreamRefusedException;
import dev.plait.testkit.EnginePair;
import dev.plait.testkit.RawFrame;
import dev.plait.testkit.YamuxFrame;
import dev.plait.tests.contract.rig.Frames;
import java.nio.ByteBuffer;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Back-pressure on opens: it loses no stream, and every slot comes back. */
class OpenSlotsTest {
  private final EventLog events = new EventLog();

  @Test
  void anOpenWaitsBehindTwoHundredAndFiftySixAndGoesOnWhenOneIsAccepted() throws Exception {
    EnginePair pair = pair(config(YAMUX));
    pair.onClient(events);
    for (int i = 0; i < 256; i++) {
      assertThat(pair.client().open().isWaiting()).isFalse();
    }
    EngineStream late = pair.client().open();
    pair.runFor(ofSeconds(5));
    assertThat(late.isWaiting()).isTrue();
    assertThat(late.write(ByteBuffer.allocate(1))).isZero();

    pair.server().accept();
    pair.runUntilIdle();

    assertThat(events.take()).containsExactly("opened", "writable");
    assertThat(late.id()).isEqualTo(513);
  }

  @Test
  void aCancelledOpenUsesNoIdAndThePeerNeverHearsOfIt() throws Exception {
    EnginePair pair = pair(config(YAMUX).maxPendingOpens(1));
    pair.client().open();
    EngineStream cancelled = pair.client().open();
    EngineStream next = pair.client().open();

    cancelled.close();
    pair.runUntilIdle();
    pair.server().accept();
    pair.runUntilIdle();

    assertThat(next.id()).isEqualTo(3);
    assertThat(pair.server().streamCount()).isEqualTo(2);
    assertThat(pair.server().stats().resetsReceived()).isZero();
  }

  @Test
  void aWaitingOpenFailsWhenTheSessionDrainsOrEnds() throws Exception {
    for (boolean drain : new boolean[] {true, false}) {
      Engine engine = Engine.client(config(YAMUX).maxPendingOpens(1).build(), 0);
      engine.open();
      EngineStream waiting = engine.open();

      (drain ? (Runnable) engine::drain : (Runnable) engine::abort).run();

      assertThat(waiting.isWaiting()).isFalse();
      assertThatThrownBy(() -> waiting.write(ByteBuffer.allocate(1)))
          .isInstanceOf(drain ? StreamRefusedException.class : SessionClosedException.class);
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {ACK, RST, FIN, ACK | FIN})
  void anyAnswerFreesTheSlot(int flags) throws Exception {
    var script = scripted(config(YAMUX).maxPendingOpens(1));
    EngineStream first = script.engine().open();
    EngineStream second = script.engine().open();

    script.peer().send(windowUpdate(first.id(), flags, 0));
    script.runUntilIdle();

    assertThat(second.isWaiting()).isFalse();
  }

  @Test
  void closingOrResettingAnUnansweredStreamFreesItsSlot() throws Exception {
    var script = scripted(config(YAMUX).maxPendingOpens(1));
    EngineStream first = script.engine().open();
    EngineStream second = script.engine().open();
    EngineStream third = script.engine().open();

    first.close();
    script.runUntilIdle();
    assertThat(second.isWaiting()).isFalse();

    second.reset(0);
    script.runUntilIdle();
    assertThat(third.isWaiting()).isFalse();
  }

  @Test
  void slotsComeBackFromAPeerThatNeverAnswers() throws Exception {
    var script = scripted(config(YAMUX).maxPendingOpens(1).keepAliveInterval(Duration.ZERO));
    EngineStream first = script.engine().open();
    EngineStream second = script.engine().open();

    Duration waited = script.runUntil(() -> !second.isWaiting(), ofMinutes(5));

    assertThat(waited).isBetween(ofSeconds(30), ofSeconds(60));
    assertThat(first.failure()).isEmpty();
  }

  @ParameterizedTest
  @EnumSource
  void aSlowAcceptorThatReadsEachStreamInTurnLosesNoneOfABurst(Protocol protocol) throws Exception {
    EnginePair pair = pair(config(protocol));
    int count = 3000;
    pair.onClient(
        new EngineListener() {
          @Override
          public void onOpened(EngineStream stream) {
            sendNumberAndClose(stream);
          }
        });
    for (int i = 0; i < count; i++) {
      EngineStream stream = pair.client().open();
      stream.attach(i);
      if (!stream.isWaiting()) {
        sendNumberAndClose(stream);
      }
    }

    for (int i = 0; i < count; i++) {
      pair.runFor(ofMillis(100));
      EngineStream stream = pair.server().accept();
      assertThat(stream).as("stream %d of %d", i, count).isNotNull();
      assertThat(readToEnd(pair, stream)).isEqualTo(text("number " + i));
      stream.close();
    }
  }

  private static void sendNumberAndClose(EngineStream stream) {
    assertThat(offer(stream, ByteBuffer.wrap(text("number " + stream.attachment())))).isTrue();
    stream.close();
  }

  @ParameterizedTest
  @EnumSource
  void pastTheBacklogOnlyTheNewStreamIsRefusedAndTheLogSaysWhyOnce(Protocol protocol)
      throws Exception {
    var script = scripted(config(protocol).acceptBacklog(2));
    script.onEngine(events);
    Frames frames = new Frames(protocol);
    script.peer().send(frames.open(3), frames.open(5), frames.open(7), frames.open(9));
    script.peer().send(frames.data(7, text("lost")), frames.data(5, text("kept")));

    script.runFor(ofSeconds(2));

    assertThat(script.peer().receiveAll().stream().map(RawFrame::streamId).filter(id -> id != 0))
        .containsOnly(7L, 9L);
    assertThat(script.engine().accept().id()).isEqualTo(3);
    assertThat(readAvailable(script.engine().accept())).isEqualTo(text("kept"));
    assertThat(events.logged).singleElement().asString().contains("acceptBacklog");
  }

  @Test
  void aStreamThatIsResetBeforeAcceptNeverReachesTheProgram() throws Exception {
    var script = scripted(config(YAMUX));
    for (int id = 1; id < 5000; id += 2) {
      script.peer().send(YamuxFrame.data(id, SYN, text("work")), windowUpdate(id, RST, 0));
    }
    script.runFor(ofSeconds(3));

    assertThat(script.engine().accept()).isNull();
    assertEmpty(script.engine());
  }

  @Test
  void aResetStreamCountsAgainstTheLimitUntilTheProgramClosesIt() throws Exception {
    EnginePair pair = pair(config(YAMUX).maxStreams(1));
    pair.onServer(events);
    Ends first = Ends.open(pair);
    first.near().reset(0);

    Ends second = Ends.open(pair);
    assertThat(second.near().failure()).containsInstanceOf(StreamRefusedException.class);

    second.near().close();
    first.far().close();
    assertThat(Ends.open(pair).far()).isNotNull();
  }
}
