package dev.plait.testkit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.config.Config;
import dev.plait.config.Protocol;
import dev.plait.engine.Engine;
import dev.plait.engine.EngineListener;
import dev.plait.engine.EngineStream;
import dev.plait.error.ConnectionLostException;
import dev.plait.error.KeepAliveTimeoutException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class SimulationTest {
  private final EnginePair pair = EnginePair.of(Link.MOBILE, Config.defaults());

  /** Sends random bytes from client to server, checks them, and returns how long that took. */
  private static Duration upload(EnginePair pair, int size) throws IOException {
    ByteBuffer sent = ByteBuffer.allocate(size);
    new Random(1).nextBytes(sent.array());
    ByteBuffer received = ByteBuffer.allocate(size);
    pair.onClient(
        new EngineListener() {
          @Override
          public void onWritable(EngineStream stream) {
            try {
              stream.write(sent);
            } catch (IOException e) {
              throw new UncheckedIOException(e);
            }
          }
        });
    pair.onServer(
        new EngineListener() {
          @Override
          public void onAcceptable() {
            onReadable(pair.server().accept());
          }

          @Override
          public void onReadable(EngineStream stream) {
            try {
              stream.read(received);
            } catch (IOException e) {
              throw new UncheckedIOException(e);
            }
          }
        });
    pair.client().open().write(sent);
    Duration time = pair.runUntil(() -> !received.hasRemaining(), Duration.ofMinutes(5));
    assertThat(received.flip().mismatch(sent.flip())).isEqualTo(-1);
    return time;
  }

  @ParameterizedTest
  @EnumSource
  void carriesAnUploadTheSameWayEveryTime(Protocol protocol) throws IOException {
    Duration[] times = new Duration[2];
    for (int i = 0; i < times.length; i++) {
      EnginePair jittery =
          EnginePair.of(
              Link.SLOW.withJitter(Duration.ofMillis(2), 3),
              Config.builder().protocol(protocol).build());
      jittery.splitInput(4);
      times[i] = upload(jittery, 2_500_000);
    }
    assertThat(times[0]).isEqualTo(times[1]).isGreaterThan(Duration.ofSeconds(1));
  }

  @Test
  void carriesAnUploadThroughATinyPipeInNoTime() throws IOException {
    assertThat(upload(EnginePair.of(Link.pipe(7), Config.defaults()), 100_000)).isZero();
  }

  @Test
  void idleComesWhenTheLastByteHasArrived() {
    CompletableFuture<Duration> ping = pair.client().ping();
    pair.runUntilIdle();
    assertThat(ping).isCompletedWithValue(Duration.ofMillis(100));
    assertThat(pair.clock().elapsed()).isLessThan(Duration.ofSeconds(1));
  }

  @Test
  void runsTimersForExactlyTheDuration() {
    pair.runFor(Duration.ofMinutes(10));
    assertThat(pair.clock().elapsed()).isEqualTo(Duration.ofMinutes(10));
    assertThat(pair.client().stats().framesReceived()).isPositive();
    assertThat(pair.client().closeCause()).isEmpty();
  }

  @Test
  void aConditionThatNeverHoldsFailsWithTheEnginesState() {
    pair.link().control().blackHole();
    assertThatThrownBy(() -> pair.runUntil(() -> false, Duration.ofMinutes(2)))
        .isInstanceOf(AssertionError.class)
        .hasMessageContainingAll("PT2M", KeepAliveTimeoutException.class.getName());
    assertThat(pair.step()).isFalse();
  }

  @Test
  void aCutEndsBothEngines() {
    pair.link().control().cut();
    pair.runUntilIdle();
    assertThat(pair.client().closeCause()).containsInstanceOf(ConnectionLostException.class);
    assertThat(pair.server().closeCause()).containsInstanceOf(ConnectionLostException.class);
  }

  @Test
  void closingReachesTheOtherEnd() {
    pair.client().close();
    pair.runUntilIdle();
    assertThat(pair.client().isTerminated()).isTrue();
    assertThat(pair.server().isTerminated()).isTrue();
  }

  @Test
  void anEngineAnswersAScriptedPeer() throws IOException {
    ScriptedEngine<YamuxFrame> script =
        ScriptedEngine.yamux(Link.UNCONSTRAINED, Engine.server(Config.defaults(), 0));
    script.peer().send(YamuxFrame.ping(YamuxFrame.SYN, 42));
    script.runUntilIdle();
    assertThat(script.peer().receiveAll()).contains(YamuxFrame.ping(YamuxFrame.ACK, 42));
  }
}
