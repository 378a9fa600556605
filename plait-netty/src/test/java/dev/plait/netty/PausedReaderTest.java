package dev.plait.netty;

import static dev.plait.netty.Handlers.buffer;
import static dev.plait.netty.Handlers.random;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.config.Config;
import dev.plait.config.Protocol;
import dev.plait.error.SessionClosedException;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.socket.ChannelOutputShutdownEvent;
import io.netty.handler.stream.ChunkedStream;
import io.netty.handler.stream.ChunkedWriteHandler;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What becomes of a {@link StreamChannel} that is not reading when its connection is lost. */
class PausedReaderTest {
  private static final byte[] SENT = random(200_000);

  private Pair pair;

  @AfterEach
  void close() {
    if (pair != null) {
      pair.close();
    }
  }

  private Recorder pausedReceiver(Protocol protocol, boolean complete) {
    pair = new Pair(Config.builder().protocol(protocol));
    pair.onAccept = stream -> stream.config().setAutoRead(false);
    StreamChannel sender = pair.open().channel;
    sender.config().setAutoRead(false);
    sender.writeAndFlush(buffer(SENT));
    if (complete) {
      sender.shutdownOutput();
    }
    pair.settle();
    return pair.accepted.get(0);
  }

  private static void assertGotAllAndThenTheLoss(Recorder receiver) {
    assertThat(receiver.events).endsWith("read", "exception", "inactive");
    assertThat(receiver.exception).isInstanceOf(SessionClosedException.class);
    assertThat(receiver.bytes.toByteArray()).isEqualTo(SENT);
  }

  @ParameterizedTest
  @EnumSource
  void aWaitingWriteThatFailsClosesItAtOnce(Protocol protocol) {
    Recorder receiver = pausedReceiver(protocol, false);
    receiver.channel.write(buffer(SENT), receiver.channel.voidPromise());

    Pair.hangUp(pair.serverParent);
    pair.settle();

    assertGotAllAndThenTheLoss(receiver);
  }

  @ParameterizedTest
  @EnumSource
  void soDoesALaterWriteEvenIfTheInputIsComplete(Protocol protocol) throws Exception {
    Recorder receiver = pausedReceiver(protocol, true);
    Pair.hangUp(pair.serverParent);

    ChannelFuture write = receiver.channel.writeAndFlush(buffer(SENT));
    pair.settle();

    assertThat(write.cause()).isInstanceOf(SessionClosedException.class);
    assertThat(receiver.channel.isOpen()).isFalse();
    assertThat(receiver.readAll()).isEqualTo(SENT);
  }

  @ParameterizedTest
  @EnumSource
  void withoutWritesItClosesOnceItHasStoppedReading(Protocol protocol) {
    Recorder receiver = pausedReceiver(protocol, false);
    Pair.hangUp(pair.serverParent);

    for (int i = 0; i < 2; i++) {
      pair.pass(Duration.ofMillis(1900));
      receiver.channel.read();
    }
    pair.settle();
    assertThat(receiver.events).containsExactly("active", "failed", "read", "read");

    pair.pass(Duration.ofSeconds(4));
    assertGotAllAndThenTheLoss(receiver);
  }

  @ParameterizedTest
  @EnumSource
  void completeInputWaitsForItsReader(Protocol protocol) throws Exception {
    Recorder receiver = pausedReceiver(protocol, true);
    Pair.hangUp(pair.serverParent);
    pair.pass(Duration.ofHours(1));
    assertThat(receiver.events).containsExactly("active", "failed");

    receiver.channel.config().setAutoRead(true);
    pair.settle();
    assertThat(receiver.readAll()).isEqualTo(SENT);
  }

  @Test
  void completeInputIsHandedOverWhenItsEventLoopShutsDown() throws Exception {
    Recorder receiver =
        new Recorder() {
          @Override
          public void channelActive(ChannelHandlerContext ctx) {
            ctx.channel().config().setAutoRead(false);
          }
        };
    try (Transport transport = new Transport()) {
      StreamChannel sender =
          (StreamChannel)
              Transport.connect(transport.to(Transport.Kind.YAMUX, receiver), new Recorder());
      sender.write(buffer(SENT));
      sender.shutdownOutput().sync();
      sender.session().close().sync();
      receiver.channel.session().whenClosed().sync();
      assertThat(receiver.channel.isOpen()).isTrue();
    }

    assertThat(receiver.readAll()).isEqualTo(SENT);
  }

  @Test
  void withoutAutoCloseOnlyItsOutputEnds() {
    Recorder receiver = pausedReceiver(Protocol.YAMUX, false);
    List<Object> events = new ArrayList<>();
    receiver.channel.config().setAutoClose(false);
    receiver.channel.pipeline().addFirst(UserEvents.into(events));
    receiver.channel.write(buffer(SENT));
    Pair.hangUp(pair.serverParent);
    pair.pass(Duration.ofHours(1));

    assertThat(events).last().isSameAs(ChannelOutputShutdownEvent.INSTANCE);
    assertThat(receiver.channel.isOutputShutdown()).isTrue();
    assertThat(receiver.channel.isOpen()).isTrue();
    receiver.channel.config().setAutoRead(true);
    pair.settle();
    assertGotAllAndThenTheLoss(receiver);
  }

  /** smux 1 has no window for the echo to wait on. */
  @ParameterizedTest
  @EnumSource(names = {"YAMUX", "SMUX2"})
  void anEchoThatWaitsForRoomIsClosedThoughItsLastWritesAllGoOut(Protocol protocol) {
    pair = new Pair(Config.builder().protocol(protocol));
    pair.onAccept = stream -> stream.pipeline().addLast(Handlers.echo());
    Recorder caller = pair.open();
    caller.channel.config().setAutoRead(false);
    for (int i = 0; i < 5; i++) {
      caller.channel.writeAndFlush(buffer(random(90_000)));
      pair.settle();
    }
    caller.channel.shutdownOutput();
    pair.settle();
    StreamChannel echo = pair.accepted.get(0).channel;
    assertThat(echo.config().isAutoRead()).isFalse();

    pair.server.close();
    pair.settle();
    caller.channel.config().setAutoRead(true);
    pair.pass(Duration.ofHours(1));

    assertThat(caller.bytes.size()).isGreaterThan(256 * 1024);
    assertThat(echo.isOpen()).isFalse();
  }

  @ParameterizedTest
  @EnumSource
  void aChunkedWriteThatCanNeverBeginFails(Protocol protocol) throws Exception {
    Recorder receiver = pausedReceiver(protocol, true);
    receiver.channel.pipeline().addFirst(new ChunkedWriteHandler());
    Pair.hangUp(pair.serverParent);

    ChannelFuture write =
        receiver.channel.writeAndFlush(new ChunkedStream(new ByteArrayInputStream(SENT)));
    pair.pass(Duration.ofSeconds(3));

    assertThat(write.cause()).isInstanceOf(IOException.class);
    assertThat(receiver.readAll()).isEqualTo(SENT);
  }
}
