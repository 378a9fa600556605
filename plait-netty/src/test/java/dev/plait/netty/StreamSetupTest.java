package dev.plait.netty;

import static dev.plait.netty.Handlers.buffer;
import static dev.plait.netty.Handlers.initializer;
import static dev.plait.netty.Handlers.random;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.config.Config;
import dev.plait.error.StreamClosedException;
import dev.plait.pool.PoolConfig;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelOption;
import io.netty.util.AttributeKey;
import io.netty.util.concurrent.Future;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class StreamSetupTest {
  private static final byte[] TEXT = random(100);
  private static final AttributeKey<String> NAME = AttributeKey.valueOf("setup");

  @AutoClose private final Pair pair = new Pair(Config.builder());

  private Recorder completeRequest() {
    Recorder caller = pair.open();
    caller.channel.write(buffer(TEXT));
    caller.channel.shutdownOutput();
    pair.settle();
    return caller;
  }

  @Test
  void anInboundStreamCanAnswerAfterTheEndOfItsRequest() throws Exception {
    StreamSetup setup = StreamSetup.halfClosing(initializer(stream -> {})).attr(NAME, "inbound");
    pair.onAccept = stream -> stream.pipeline().addLast(setup);
    Recorder caller = completeRequest();
    pair.pass(Duration.ofMillis(20));

    StreamChannel callee = pair.accepted.get(0).channel;
    assertThat(callee.attr(NAME).get()).isEqualTo("inbound");
    callee.write(buffer(TEXT));
    callee.close();
    pair.settle();
    assertThat(caller.readAll()).isEqualTo(TEXT);
  }

  @Test
  void withoutHalfClosureALateReplyFailsAndNamesTheCure() {
    pair.onAccept = stream -> stream.pipeline().addLast(StreamSetup.of(initializer(unused -> {})));
    completeRequest();

    assertThat(pair.accepted.get(0).channel.writeAndFlush(buffer(TEXT)).cause())
        .isInstanceOf(StreamClosedException.class)
        .hasMessageContainingAll("the peer ended its output", "ALLOW_HALF_CLOSURE", "halfClosing");
  }

  @Test
  void aPooledStreamHasItsOptionsBeforeItsHandlerRuns() {
    SessionHandlerPool pool =
        SessionHandlerPool.of(
            pair.clientParent.eventLoop(),
            () -> pair.clientParent.eventLoop().newSucceededFuture(pair.client),
            PoolConfig.defaults());
    Recorder recorder = new Recorder();
    List<Object> seen = new ArrayList<>();
    ChannelHandler handler =
        initializer(
            stream -> {
              seen.add(stream.attr(NAME).get());
              seen.add(stream.config().isAutoRead());
              seen.add(stream.config().getOption(ChannelOption.ALLOW_HALF_CLOSURE));
              stream.pipeline().addLast(recorder);
            });

    Future<StreamChannel> opened =
        pool.open(
            StreamSetup.halfClosing(handler)
                .attr(NAME, "pooled")
                .option(ChannelOption.AUTO_READ, false)
                .option(ChannelOption.ALLOW_HALF_CLOSURE, false));
    pair.settle();

    assertThat(seen).containsExactly("pooled", false, false);
    assertThat(recorder.events).containsExactly("active");
    assertThat(opened.getNow().pipeline().toMap().values()).containsExactly(recorder);
  }

  @Test
  void anOptionThatStreamsLackFailsTheOpenWithItsName() {
    StreamSetup setup = StreamSetup.of(new Recorder()).option(ChannelOption.SO_BACKLOG, 1);

    assertThat(pair.client.open(setup).cause()).hasMessageContaining("no option SO_BACKLOG");
    assertThat(pair.client.streamCount()).isZero();
  }

  @Test
  void soItDoesOnAPool() {
    SessionHandlerPool pool =
        SessionHandlerPool.of(
            pair.clientParent.eventLoop(),
            () -> pair.clientParent.eventLoop().newSucceededFuture(pair.client),
            PoolConfig.defaults());

    Future<StreamChannel> opened =
        pool.open(StreamSetup.of(new Recorder()).option(ChannelOption.SO_BACKLOG, 1));
    pair.settle();

    assertThat(opened.cause()).hasStackTraceContaining("no option SO_BACKLOG");
    assertThat(pair.client.streamCount()).isZero();
  }
}
