package dev.plait.tests.contract.engine;

import static dev.plait.config.Protocol.SMUX1;
import static dev.plait.config.Protocol.SMUX2;
import static dev.plait.config.Protocol.YAMUX;
import static dev.plait.tests.contract.engine.Engines.config;
import static dev.plait.tests.contract.engine.Engines.offer;
import static dev.plait.tests.contract.engine.Engines.pair;
import static dev.plait.tests.contract.engine.Engines.readAvailable;
import static dev.plait.tests.contract.engine.Engines.readToEnd;
import static dev.plait.tests.contract.engine.Engines.scripted;
import static dev.plait.tests.contract.engine.Engines.send;
import static dev.plait.tests.contract.rig.Bytes.KIB;
import static dev.plait.tests.contract.rig.Bytes.MIB;
import static dev.plait.tests.contract.rig.Bytes.WINDOW;
import static dev.plait.tests.contract.rig.Bytes.text;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.config.Protocol;
import dev.plait.engine.EngineListener;
import dev.plait.engine.EngineStream;
import dev.plait.testkit.EnginePair;
import dev.plait.testkit.Link;
import dev.plait.testkit.RawFrame;
import dev.plait.testkit.YamuxFrame;
import dev.plait.tests.contract.rig.Frames;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Streams that wait for the receiving program slow their sender, and harm no other. */
class SlowReceiverTest {
  /** go-yamux and rust-yamux forget a stream that they have closed, and open the next. */
  @ParameterizedTest
  @EnumSource
  void anOpenerThatWaitsForNothingIsHeldBackByAFullBacklog(Protocol protocol) throws Exception {
    var script = scripted(config(protocol).keepAliveTimeout(Duration.ZERO));
    Frames frames = new Frames(protocol);
    int count = 1100;
    for (int id = 1; id < 2 * count; id += 2) {
      script.peer().send(frames.open(id), frames.data(id, text("number " + id)), frames.fin(id));
    }

    for (int id = 1; id < 2 * count; id += 2) {
      script.runFor(ofSeconds(5));
      EngineStream stream = script.engine().accept();
      assertThat(stream).as("stream %d", id).isNotNull();
      assertThat(readToEnd(script, stream)).isEqualTo(text("number " + id));
      stream.close();
    }
  }

  @Test
  void aFullBacklogLeavesTheStreamThatIsBeingReadItsWindow() throws Exception {
    EnginePair pair = EnginePair.of(Link.FAR, config(YAMUX).build());
    Ends active = Ends.open(pair);
    for (int i = 0; i < 256; i++) {
      send(pair, pair.client().open(), new byte[WINDOW]);
    }
    pair.runUntilIdle();
    Duration start = pair.clock().elapsed();

    active.transfer(pair, 16 * MIB);

    assertThat(pair.clock().elapsed().minus(start)).isLessThan(ofSeconds(2));
    assertThat(pair.server().stats().streamsRefused()).isZero();
  }

  @Test
  void streamsThatQueueForAWorkerAreAcknowledgedWhenItGetsToThemOrAfterAMinute() throws Exception {
    var script = scripted(config(YAMUX).memoryLimit(2 * MIB).keepAliveTimeout(Duration.ZERO));
    List<EngineStream> queued = new ArrayList<>();
    for (int id = 1; id <= 7; id += 2) {
      script.peer().send(YamuxFrame.data(id, YamuxFrame.SYN, new byte[200 * KIB]));
      script.runUntilIdle();
      queued.add(script.engine().accept());
    }
    script.runUntilIdle();
    assertThat(acknowledged(script.peer().receiveAll())).containsExactly(1L);

    readAvailable(queued.get(2));
    script.runFor(ofSeconds(59));
    assertThat(acknowledged(script.peer().receiveAll())).containsExactly(5L);
    script.runFor(ofSeconds(1));
    assertThat(acknowledged(script.peer().receiveAll())).containsExactly(3L, 7L);
  }

  @Test
  void opensThatComeAheadOfTheirBytesAreNotAllAcknowledgedUnlessTheyStayIdle() throws Exception {
    var script = scripted(config(YAMUX));
    for (int id = 1; id < 512; id += 2) {
      script.peer().send(YamuxFrame.windowUpdate(id, YamuxFrame.SYN, 0));
    }
    script.runUntilIdle();
    while (script.engine().accept() != null) {
      // They queue for a worker.
    }
    script.runUntilIdle();
    List<? extends RawFrame> frames = script.peer().receiveAll();
    assertThat(acknowledged(frames)).hasSize(32);
    for (RawFrame frame : frames) {
      if (Frames.isKeepAlive(frame)) {
        script.peer().send(Frames.answerTo(frame));
      }
    }
    script.runFor(ofMillis(99));
    assertThat(acknowledged(script.peer().receiveAll()))
        .as("a short round trip is no proof")
        .isEmpty();
    script.runFor(ofMillis(1));
    assertThat(acknowledged(script.peer().receiveAll())).hasSize(32);
  }

  @Test
  void thousandsOfIdleStreamsThatTheProgramOnlyAcceptsStillOpenQuickly() throws Exception {

    EnginePair pair = EnginePair.of(Link.FAR, config(YAMUX).build());
    pair.onServer(
        new EngineListener() {
          @Override
          public void onAcceptable() {
            while (pair.server().accept() != null) {
              // They stay idle.
            }
          }
        });
    pair.onClient(
        new EngineListener() {
          @Override
          public void onOpened(EngineStream stream) {
            if (stream.id() % 100 == 1) {
              offer(stream, ByteBuffer.wrap(text("a word now and then")));
            }
          }
        });
    for (int i = 0; i < 2000; i++) {
      pair.client().open();
    }
    pair.runUntil(() -> pair.server().streamCount() == 2000, ofSeconds(2));
  }

  private static List<Long> acknowledged(List<?> frames) {
    return frames.stream()
        .map(YamuxFrame.class::cast)
        .filter(frame -> frame.streamId() != 0 && frame.has(YamuxFrame.ACK))
        .map(YamuxFrame::streamId)
        .toList();
  }

  @Test
  void onSmuxAStreamThatIsDroppedBeforeItIsAcceptedStillReachesTheProgramAsAFailure()
      throws Exception {
    EnginePair pair = pair(config(SMUX1).memoryLimit(256 * KIB));
    send(pair, pair.client().open(), new byte[MIB]);
    pair.runFor(ofSeconds(31));

    EngineStream dropped = pair.server().accept();

    assertThatThrownBy(() -> readToEnd(pair, dropped)).hasMessageContaining("stallTimeout");
  }

  @ParameterizedTest
  @ValueSource(ints = {100, 4 * KIB, 200 * KIB})
  void unreadSmux2StreamsHardlyDelayAnothersMessage(int length) throws Exception {
    EnginePair pair = EnginePair.of(Link.FAR.withRoundTrip(ofMillis(1)), config(SMUX2).build());
    Ends talker = Ends.open(pair);
    for (int round = 0; round < 6; round++) {
      for (int i = 0; i <= round % 3; i++) {
        ByteBuffer window = ByteBuffer.allocate(WINDOW);
        EngineStream unread = Ends.open(pair).near();
        for (int turn = 0; turn < 4; turn++) {
          offer(unread, window);
          pair.runUntilIdle();
        }
      }
      Duration start = pair.clock().elapsed();

      talker.transfer(pair, length);

      assertThat(pair.clock().elapsed().minus(start))
          .as("round %d", round)
          .isLessThan(ofMillis(60));
    }
  }
}
