package dev.plait.tests.contract.engine;

import static dev.plait.config.Protocol.SMUX2;
import static dev.plait.config.Protocol.YAMUX;
import static dev.plait.testkit.YamuxFrame.ACK;
import static dev.plait.testkit.YamuxFrame.FIN;
import static dev.plait.testkit.YamuxFrame.SYN;
import static dev.plait.testkit.YamuxFrame.windowUpdate;
import static dev.plait.tests.contract.engine.Engines.config;
import static dev.plait.tests.contract.engine.Engines.pair;
import static dev.plait.tests.contract.engine.Engines.readAvailable;
import static dev.plait.tests.contract.engine.Engines.readToEnd;
import static dev.plait.tests.contract.engine.Engines.scripted;
import static dev.plait.tests.contract.engine.Engines.send;
import static dev.plait.tests.contract.rig.Bytes.KIB;
import static dev.plait.tests.contract.rig.Bytes.MIB;
import static dev.plait.tests.contract.rig.Bytes.WINDOW;
import static dev.plait.tests.contract.rig.Bytes.random;
import static dev.plait.tests.contract.rig.Bytes.text;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.config.Config;
import dev.plait.config.Protocol;
import dev.plait.engine.ByteSource;
import dev.plait.engine.Engine;
import dev.plait.engine.EngineStream;
import dev.plait.engine.FrameDecoder;
import dev.plait.error.ConnectionLostException;
import dev.plait.error.KeepAliveTimeoutException;
import dev.plait.error.ProtocolViolationException;
import dev.plait.testkit.EnginePair;
import dev.plait.testkit.Link;
import dev.plait.testkit.ScriptedEngine;
import dev.plait.testkit.SmuxFrame;
import dev.plait.testkit.YamuxFrame;
import dev.plait.tests.contract.rig.Frames;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What the engine takes from the wire and puts on it. */
class FramingTest {
  @ParameterizedTest
  @EnumSource
  void inputMayBeCutAtEveryByte(Protocol protocol) throws Exception {
    byte[] wire = conversation(protocol);
    for (int piece = 1; piece <= wire.length; piece++) {
      Engine engine = Engine.server(config(protocol).build(), 0);
      for (int start = 0; start < wire.length; start += piece) {
        engine.receive(ByteBuffer.wrap(wire, start, Math.min(piece, wire.length - start)), 0);
      }

      assertThat(engine.closeCause()).isEmpty();
      for (String expected : List.of("one and three", "two")) {
        EngineStream stream = engine.accept();
        assertThat(readAvailable(stream)).as("in pieces of %d", piece).isEqualTo(text(expected));
        assertThat(stream.read(ByteBuffer.allocate(1))).isEqualTo(-1);
      }
    }
  }

  @ParameterizedTest
  @EnumSource
  void inputThatEndsAtAnyByteGivesAPrefixAndThenAnError(Protocol protocol) {
    byte[] wire = conversation(protocol);
    for (int end = new Frames(protocol).open(3).encode().length; end < wire.length; end++) {
      Engine engine = Engine.server(config(protocol).build(), 0);
      engine.receive(ByteBuffer.wrap(wire, 0, end), 0);
      engine.inputEnded(null);

      EngineStream stream = engine.accept();
      byte[] read = readAvailable(stream);
      assertThat(read).isEqualTo(Arrays.copyOf(text("one and three"), read.length));
      assertThatThrownBy(() -> stream.read(ByteBuffer.allocate(1)))
          .isInstanceOf(ConnectionLostException.class);
    }
  }

  private static byte[] conversation(Protocol protocol) {
    Frames frames = new Frames(protocol);
    return Frames.encode(
        frames.open(3),
        frames.data(3, text("one")),
        frames.keepAlive(),
        frames.open(5),
        protocol == SMUX2 ? SmuxFrame.update(5, 0, MIB) : frames.data(5, new byte[0]),
        frames.data(5, text("two")),
        frames.data(3, text(" and three")),
        frames.fin(5),
        frames.fin(3));
  }

  @ParameterizedTest
  @EnumSource
  void theSmallestOutputBufferCarriesEverything(Protocol protocol) throws Exception {
    Engine client = Engine.client(config(protocol).build(), 0);
    Engine server = Engine.server(config(protocol).build(), 0);
    byte[] payload = random(1, 5000);
    EngineStream near = client.open();
    near.write(ByteBuffer.wrap(payload));
    near.close();
    ByteBuffer buffer = ByteBuffer.allocateDirect(Engine.MIN_TRANSMIT_BUFFER);
    assertThatIllegalArgumentException().isThrownBy(() -> client.transmit(buffer.position(1), 0));

    while (client.hasOutput()) {
      client.written(client.transmit(buffer.clear(), 0), 0);
      server.receive(buffer.flip(), 0);
    }

    EngineStream far = server.accept();
    assertThat(readAvailable(far)).isEqualTo(payload);
    assertThat(far.read(buffer.clear())).isEqualTo(-1);
    assertThatIllegalArgumentException().isThrownBy(() -> client.written(1, 0));
  }

  @ParameterizedTest
  @EnumSource
  void allStreamsShareOneWriteAndTakeTurnsInFramesOfTheConfiguredSize(Protocol protocol)
      throws Exception {
    Engine engine = Engine.server(config(protocol).maxFrameSize(10_000).build(), 0);
    for (int i = 0; i < 2; i++) {
      EngineStream stream = engine.open();
      stream.write(ByteBuffer.allocate(30_000));
      stream.shutdownOutput();
    }

    String two = "stream 2 data 10000";
    String four = "stream 4 data 10000";
    assertThat(streamFramesOf(engine))
        .containsExactly(
            "stream 2 SYN",
            "stream 4 SYN",
            two,
            four,
            two,
            four,
            two,
            "stream 2 FIN",
            four,
            "stream 4 FIN");
  }

  @Test
  void aYamuxDeltaAddsToTheFirstWindowInBothDirections() throws Exception {
    Config config = config(YAMUX).initialWindow(MIB).build();
    var script = ScriptedEngine.yamux(Link.UNCONSTRAINED, Engine.server(config, 0));
    EngineStream opened = script.engine().open();
    script.peer().send(windowUpdate(2, ACK, 1000), windowUpdate(1, SYN, 2000));
    script.runUntilIdle();
    EngineStream accepted = script.engine().accept();
    script.runUntilIdle();

    assertThat(opened.credit()).isEqualTo(WINDOW + 1000);
    assertThat(accepted.credit()).isEqualTo(WINDOW + 2000);
    assertThat(script.peer().receiveAll())
        .contains(windowUpdate(1, 0, MIB - WINDOW), windowUpdate(2, 0, MIB - WINDOW));
  }

  @Test
  void creditPastTheLargestIntIsUnsigned() throws Exception {
    var script = scripted(config(YAMUX));
    script.peer().send(windowUpdate(1, SYN, 0x8000_0000L));
    script.runUntilIdle();
    assertThat(script.engine().accept().credit()).isEqualTo(0x8000_0000L + WINDOW);
  }

  @Test
  void anSmuxUpdateReplacesTheWindowAndMayShrinkIt() throws Exception {
    var script = scripted(config(SMUX2));
    EngineStream stream = script.engine().open();
    send(script, stream, new byte[100 * KIB]);
    script.runUntilIdle();

    script.peer().send(SmuxFrame.update(2, KIB, 64 * KIB));
    script.runUntilIdle();
    assertThat(stream.credit()).isZero();

    script.peer().send(SmuxFrame.update(2, 50 * KIB, 64 * KIB));
    script.runUntilIdle();
    assertThat(stream.credit()).isEqualTo(14 * KIB);
  }

  @Test
  void flagsMayRideOnDataAndIdsMayArriveOutOfOrder() throws Exception {
    var script = scripted(config(YAMUX));
    byte[] whole = random(2, WINDOW);
    script
        .peer()
        .send(YamuxFrame.data(9, SYN | FIN, whole), YamuxFrame.data(1, SYN | FIN, text("a")));
    script.peer().send(YamuxFrame.data(1, 0, text("after the end")));
    script.runUntilIdle();

    assertThat(readToEnd(script, script.engine().accept())).isEqualTo(whole);
    assertThat(readToEnd(script, script.engine().accept())).isEqualTo(text("a"));
  }

  @Test
  void theLastByteOfAWriteOf64KibGoesOutInTheSameTurnOnSmux() throws Exception {
    Engine engine = Engine.server(config(SMUX2).limitInFlight(false).build(), 0);
    engine.open().write(ByteBuffer.allocate(64 * KIB));
    engine.open().write(ByteBuffer.allocate(64 * KIB));

    assertThat(streamFramesOf(engine))
        .endsWith(
            "stream 2 data 65535", "stream 2 data 1", "stream 4 data 65535", "stream 4 data 1");
  }

  @Test
  void anSmuxSenderThatIgnoresItsWindowIsCutOffAfterAPrefix() throws Exception {
    var script = scripted(config(SMUX2).maxWindow(WINDOW));
    byte[] block = random(3, 60 * KIB);
    script.peer().send(SmuxFrame.syn(2, 3));
    for (int i = 0; i < 10; i++) {
      script.peer().send(SmuxFrame.push(2, 3, block));
    }
    script.peer().send(SmuxFrame.fin(2, 3));
    script.runUntilIdle();

    EngineStream stream = script.engine().accept();
    assertThat(stream.available()).isEqualTo(8 * block.length);
    assertThatThrownBy(() -> readToEnd(script, stream))
        .isInstanceOf(ProtocolViolationException.class)
        .hasMessageContaining("61440 bytes on stream 3");
  }

  @ParameterizedTest
  @EnumSource
  void sourcesAndSinksMoveBytesInOrderWithoutTheEnginesBuffers(Protocol protocol) throws Exception {
    EnginePair pair = pair(config(protocol));
    Ends ends = Ends.open(pair);
    ByteBuffer source = ByteBuffer.wrap(random(4, MIB));
    ByteBuffer sink = ByteBuffer.allocate(MIB);
    ends.far()
        .readInto(
            (in, index, length) -> {
              sink.put(in.slice(index, length));
              return length;
            });

    ends.near()
        .writeFrom(
            new ByteSource() {
              @Override
              public int available() {
                return source.remaining();
              }

              @Override
              public void moveTo(ByteBuffer out, int length) {
                out.put(source.slice(source.position(), length));
                source.position(source.position() + length);
              }
            });
    ends.near().shutdownOutput();

    assertThat(readToEnd(pair, ends.far()).length).isZero();
    assertThat(sink.array()).isEqualTo(source.array());
    assertThat(pair.client().stats().memoryHeld() + pair.server().stats().memoryHeld()).isZero();
  }

  @ParameterizedTest
  @ValueSource(longs = {Long.MIN_VALUE, -1, Long.MAX_VALUE - 1000})
  void theClockMayStartAnywhereAndWrap(long start) {
    Engine engine = Engine.client(Config.defaults(), start);
    long now = start;
    for (int turns = 0; turns < 100 && !engine.isTerminated(); turns++) {
      now += engine.nanosUntilTick(now);
      engine.tick(now);
    }
    assertThat(engine.closeCause()).containsInstanceOf(KeepAliveTimeoutException.class);
    assertThat(Duration.ofNanos(now - start)).isEqualTo(ofSeconds(40));
  }

  /** Takes all output in one write. */
  private static List<String> streamFramesOf(Engine engine) throws Exception {
    ByteBuffer out = ByteBuffer.allocate(MIB);
    engine.transmit(out, 0);
    assertThat(engine.hasOutput()).isFalse();
    FrameDecoder decoder = new FrameDecoder(engine.config().protocol());
    List<String> lines = new ArrayList<>();
    for (out.flip();
        out.hasRemaining();
        out.position(out.position() + (int) decoder.payloadLength())) {
      decoder.next(out).filter(line -> line.startsWith("stream")).ifPresent(lines::add);
    }
    return lines;
  }
}
