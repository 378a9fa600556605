package dev.plait.tests.contract.engine;

import static dev.plait.config.Protocol.SMUX1;
import static dev.plait.config.Protocol.YAMUX;
import static dev.plait.testkit.YamuxFrame.SYN;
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
import static java.time.Duration.ofHours;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.config.Config;
import dev.plait.config.MemoryBudget;
import dev.plait.config.Protocol;
import dev.plait.engine.Engine;
import dev.plait.engine.EngineStream;
import dev.plait.error.ProtocolViolationException;
import dev.plait.error.StreamRefusedException;
import dev.plait.testkit.EnginePair;
import dev.plait.testkit.Link;
import dev.plait.testkit.RawFrame;
import dev.plait.testkit.YamuxFrame;
import dev.plait.tests.contract.rig.Frames;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The budget's defences, and the queues that a peer could otherwise grow. */
class MemoryTest {
  private final EventLog events = new EventLog();

  @ParameterizedTest
  @EnumSource(names = {"YAMUX", "SMUX2"})
  void firstWindowsAloneCanFillTheDefaultBudgetAndPauseReading(Protocol protocol) throws Exception {
    EnginePair pair = pair(config(protocol));
    List<Ends> all = new ArrayList<>();
    for (int i = 0; i < 336; i++) {
      all.add(Ends.open(pair));
    }
    byte[] window = new byte[WINDOW];
    for (Ends ends : all) {
      assertThat(pair.server().isPaused()).isFalse();
      send(pair, ends.near(), window);
      pair.runUntilIdle();
    }

    assertThat(pair.server().isPaused()).isTrue();
  }

  @ParameterizedTest
  @EnumSource
  void unreadStreamsFillTheBudgetAndNoMoreAndLoseNothing(Protocol protocol) throws Exception {
    EnginePair pair = limitedServer(config(protocol).memoryLimit(MIB));
    List<Ends> all = new ArrayList<>();
    for (int i = 0; i < 10; i++) {
      all.add(Ends.open(pair));
    }
    byte[] payload = random(1, 200 * KIB);
    for (Ends ends : all) {
      send(pair, ends.near(), payload);
      ends.near().close();
    }
    pair.runFor(ofSeconds(20));

    assertThat(pair.server().isPaused()).isTrue();
    assertThat(pair.server().wantsInput()).isFalse();
    assertThat(pair.server().stats().memoryHeld()).isBetween(MIB * 3L / 4, (long) MIB);
    Map<Ends, ByteArrayOutputStream> read = new HashMap<>();
    do {
      for (Ends ends : all) {
        read.computeIfAbsent(ends, unused -> new ByteArrayOutputStream())
            .writeBytes(readAvailable(ends.far()));
      }
      pair.runUntilIdle();
    } while (all.stream().anyMatch(ends -> ends.far().available() > 0));
    assertThat(read.values()).allSatisfy(each -> assertThat(each.toByteArray()).isEqualTo(payload));
  }

  @Test
  void creditIsWithheldAndThenStreamsAreRefusedBeforeReadingPauses() throws Exception {
    EnginePair pair = limitedServer(config(YAMUX).memoryLimit(MIB));
    Ends active = Ends.open(pair);
    for (int length : new int[] {WINDOW, WINDOW, 150 * KIB}) {
      sendToAReaderThatHasStopped(pair, length);
    }
    pair.runUntilIdle();
    for (int i = 0; i < 64; i++) {
      active.transfer(pair, 8 * KIB);
    }
    pair.runUntilIdle();
    assertThat(active.near().credit()).isBetween(1L, 16L * KIB);

    sendToAReaderThatHasStopped(pair, 120 * KIB);
    pair.runUntilIdle();
    assertThat(Ends.open(pair).near().failure()).containsInstanceOf(StreamRefusedException.class);
    assertThat(events.logged).singleElement().asString().contains("memory budget");
    assertThat(pair.server().isPaused()).isFalse();
  }

  private static void sendToAReaderThatHasStopped(EnginePair pair, int length) throws Exception {
    Ends ends = Ends.open(pair);
    assertThat(ends.far().read(ByteBuffer.allocate(1))).isZero();
    send(pair, ends.near(), new byte[length]);
  }

  @ParameterizedTest
  @EnumSource
  void aStallResetsOnlyTheStreamThatHoldsMost(Protocol protocol) throws Exception {
    EnginePair pair = limitedServer(config(protocol).memoryLimit(256 * KIB));
    Ends modest = Ends.open(pair);
    Ends greedy = Ends.open(pair);
    send(pair, modest.near(), new byte[50 * KIB]);
    send(pair, greedy.near(), new byte[250 * KIB]);
    greedy.near().shutdownOutput();
    pair.runUntil(pair.server()::isPaused, ofSeconds(1));

    Duration stalled = pair.runUntil(() -> greedy.far().failure().isPresent(), ofHours(1));
    modest.near().close();

    assertThat(stalled).isEqualTo(ofSeconds(30));
    assertThatThrownBy(() -> readToEnd(pair, greedy.far())).hasMessageContaining("stallTimeout");
    assertThat(readToEnd(pair, modest.far())).hasSize(50 * KIB);
    assertThat(pair.server().stats().stalls()).isOne();
  }

  @Test
  void aSlowReaderThatKeepsReadingIsNeverReset() throws Exception {
    EnginePair pair = limitedServer(config(SMUX1).memoryLimit(128 * KIB));
    Ends ends = Ends.open(pair);
    send(pair, ends.near(), new byte[MIB]);

    for (int i = 0; i < 100; i++) {
      pair.runFor(ofSeconds(10));
      assertThat(ends.far().read(ByteBuffer.allocate(4 * KIB))).isEqualTo(4 * KIB);
    }

    assertThat(pair.server().stats().stalls()).isZero();
  }

  @ParameterizedTest
  @EnumSource
  void sessionsShareABudgetYetEachKeepsWorkingAndGivesItsPartBack(Protocol protocol)
      throws Exception {
    MemoryBudget budget = MemoryBudget.of(MIB);
    Config.Builder shared = config(protocol).sharedBudget(budget);
    List<EnginePair> greedy = new ArrayList<>();
    for (int i = 0; i < 5; i++) {
      EnginePair pair = limitedServer(shared);
      for (Ends ends : List.of(Ends.open(pair), Ends.open(pair), Ends.open(pair))) {
        send(pair, ends.near(), new byte[120 * KIB]);
      }
      pair.runUntilIdle();
      greedy.add(pair);
    }
    assertThat(budget.used())
        .isEqualTo(greedy.stream().mapToLong(each -> each.server().stats().memoryHeld()).sum())
        .isBetween(MIB / 2L, MIB + 5L * MemoryBudget.SESSION_FLOOR);

    EnginePair honest = limitedServer(shared);
    Ends.open(honest).transfer(honest, MIB);
    assertThat(honest.server().stats().stalls()).isZero();

    greedy.forEach(each -> each.server().abort());
    honest.runFor(ofSeconds(3));
    assertThat(budget.used()).isZero();
  }

  @ParameterizedTest
  @EnumSource
  void idleStreamsSpendASharedBudgetYetEachSessionMayHaveSome(Protocol protocol) throws Exception {
    MemoryBudget budget = MemoryBudget.of(256 * KIB);
    EnginePair greedy = limitedServer(config(protocol).sharedBudget(budget));
    EnginePair late = limitedServer(config(protocol).sharedBudget(budget));

    List<Ends> streams = openUntilRefused(greedy);
    assertThat(streams).hasSize(64 + 256);
    assertThat(openUntilRefused(late)).hasSize(64);

    for (Ends ends : streams) {
      ends.near().close();
      ends.far().close();
    }
    greedy.runUntilIdle();
    assertThat(openUntilRefused(late)).hasSize(256);
    late.server().abort();
    assertThat(budget.used()).isZero();
  }

  private static List<Ends> openUntilRefused(EnginePair pair) throws Exception {
    List<Ends> streams = new ArrayList<>();
    for (Ends ends = Ends.open(pair); ends.far() != null; ends = Ends.open(pair)) {
      streams.add(ends);
    }
    return streams;
  }

  @Test
  void aPausedSessionGoesOnWhenOthersFreeTheSharedBudget() throws Exception {
    MemoryBudget budget = MemoryBudget.of(4 * MIB);
    budget.charge(4 * MIB);
    EnginePair pair = limitedServer(config(YAMUX).sharedBudget(budget));
    Ends ends = Ends.open(pair);
    send(pair, ends.near(), new byte[200 * KIB]);
    pair.runUntil(pair.server()::isPaused, ofSeconds(1));

    budget.charge(-4 * MIB);

    assertThat(pair.runUntil(() -> ends.far().available() == 200 * KIB, ofHours(1)))
        .isLessThan(ofMillis(100));
  }

  @ParameterizedTest
  @EnumSource
  void writesStopBeingTakenWhenTheLinkDoesNotMove(Protocol protocol) throws Exception {
    Engine engine = Engine.client(config(protocol).build(), 0);
    long taken = 0;
    ByteBuffer large = ByteBuffer.allocate(MIB);
    for (int i = 0; i < 200; i++) {
      int count = engine.open().write(large.clear());
      assertThat(count).isLessThanOrEqualTo(128 * KIB);
      taken += count;
    }
    assertThat(engine.bytesUnsent()).isEqualTo(taken).isLessThanOrEqualTo(4 * MIB + 32 * KIB);
  }

  @ParameterizedTest
  @EnumSource
  void emptyFramesCostNothingAndTinyOnesShareABuffer(Protocol protocol) throws Exception {
    var script = scripted(config(protocol));
    Frames frames = new Frames(protocol);
    script.peer().send(frames.open(3));
    script.runUntilIdle();
    EngineStream stream = script.engine().accept();
    script.onEngine(events);

    script.peer().send(times(20_000, frames.data(3, new byte[0])));
    script.runUntilIdle();
    assertThat(events.take()).isEmpty();
    assertThat(script.engine().stats().memoryHeld()).isZero();

    script.peer().send(times(20_000, frames.data(3, text("x"))));
    script.runUntilIdle();
    assertThat(stream.available()).isEqualTo(20_000);
    assertThat(script.engine().stats().memoryHeld()).isLessThan(2 * 20_000);
  }

  @ParameterizedTest
  @EnumSource
  void aLengthAloneAllocatesNothing(Protocol protocol) {
    Engine engine = Engine.server(config(protocol).build(), 0);
    Frames frames = new Frames(protocol);
    byte[] wire = Frames.encode(frames.open(3), frames.data(3, new byte[60_000]));

    engine.receive(ByteBuffer.wrap(wire, 0, wire.length - 59_999), 0);

    assertThat(engine.stats().memoryHeld()).isBetween(1L, 256L);
  }

  @Test
  void answersToPingsThatAreNeverReadAreCappedAndTheLogSaysSo() {
    Engine engine = Engine.server(Config.defaults(), 0);
    engine.receive(ByteBuffer.wrap(Frames.encode(times(5000, YamuxFrame.ping(SYN, 1)))), 0);
    engine.dispatch(events);

    int ownPing = 1;
    assertThat(engine.transmit(ByteBuffer.allocate(MIB), 0)).isEqualTo(12 * (1024 + ownPing));
    assertThat(events.logged).singleElement().asString().contains("dropping pings");
    assertThat(engine.closeCause()).isEmpty();
  }

  @ParameterizedTest
  @EnumSource
  void aPeerThatNeverReadsItsRefusalsIsCutOff(Protocol protocol) {
    Engine engine = Engine.server(config(protocol).maxStreams(1).build(), 0);
    RawFrame open = new Frames(protocol).open(5);
    engine.receive(ByteBuffer.wrap(new Frames(protocol).open(3).encode()), 0);

    engine.receive(ByteBuffer.wrap(Frames.encode(times(66_000, open))), 0);

    assertThat(engine.closeCause().orElseThrow())
        .isInstanceOf(ProtocolViolationException.class)
        .hasMessageContaining("has not read");
  }

  @ParameterizedTest
  @EnumSource(names = {"YAMUX", "SMUX2"})
  void aWindowGrowsOnALongLinkAndAnIdleStreamGivesEverythingBack(Protocol protocol)
      throws Exception {
    EnginePair pair = EnginePair.of(Link.FAR, config(protocol).build());
    Ends ends = Ends.open(pair);
    ends.transfer(pair, 4 * MIB);
    assertThat(ends.far().stats().window()).isGreaterThan(2 * WINDOW);

    pair.runFor(ofSeconds(10));

    assertThat(ends.far().stats().window()).isEqualTo(WINDOW);
    assertThat(pair.server().stats().windowGrowth()).isZero();
    assertThat(pair.server().stats().memoryHeld()).isZero();
    assertThat(pair.client().stats().memoryHeld()).isZero();
  }

  private EnginePair limitedServer(Config.Builder builder) {
    Config server = builder.build();
    Config client = config(server.protocol()).build();
    EnginePair pair = EnginePair.of(Link.UNCONSTRAINED, client, server);
    pair.onServer(events);
    return pair;
  }

  private static RawFrame[] times(int count, RawFrame frame) {
    return Collections.nCopies(count, frame).toArray(RawFrame[]::new);
  }
}
