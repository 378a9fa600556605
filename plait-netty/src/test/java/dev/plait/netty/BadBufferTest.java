package dev.plait.netty;

import static dev.plait.netty.Handlers.buffer;
import static dev.plait.netty.Handlers.random;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.config.Config;
import dev.plait.config.Protocol;
import dev.plait.error.StreamResetException;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.buffer.UnpooledByteBufAllocator;
import io.netty.buffer.UnpooledHeapByteBuf;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import io.netty.util.IllegalReferenceCountException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Buffers that go bad after a stream has taken them. The session outlives each. */
class BadBufferTest {
  private static final byte[] LARGE = random(1_000_000);

  private Pair pair;

  private void start(Protocol protocol) {
    pair = new Pair(Config.builder().protocol(protocol));
  }

  private Recorder lastAccepted() {
    return pair.accepted.get(pair.accepted.size() - 1);
  }

  @AfterEach
  void theSessionGoesOn() throws Exception {
    try (Pair ending = pair) {
      ending.onAccept = stream -> {};
      ending.pass(Duration.ofMinutes(2));
      StreamChannel bystander = ending.open().channel;
      bystander.write(buffer(LARGE));
      bystander.close();
      ending.settle();
      assertThat(lastAccepted().readAll()).isEqualTo(LARGE);
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aStrayReleaseBeforeTheFlushOrWhileWaitingForCreditLosesNothing(boolean waiting)
      throws Exception {
    start(Protocol.YAMUX);
    pair.onAccept = stream -> stream.config().setAutoRead(false);
    StreamChannel stream = pair.open().channel;
    ByteBuf bytes = buffer(LARGE);
    ChannelFuture write = waiting ? stream.writeAndFlush(bytes) : stream.write(bytes);
    pair.settle();

    bytes.release();
    stream.close();
    lastAccepted().channel.config().setAutoRead(true);
    pair.settle();

    assertThat(write.isSuccess()).isTrue();
    assertThat(lastAccepted().readAll()).isEqualTo(LARGE);
    assertThat(bytes.refCnt()).isZero();
  }

  @Test
  void aStrayReleaseDoesNotFreeTheSliceThatTheParentHolds() throws Exception {
    start(Protocol.YAMUX);
    byte[] payload = random(10_000);
    ByteBuf bytes = buffer(payload);
    StreamChannel stream = pair.open().channel;
    pair.settle();
    SlowLink link = new SlowLink();
    pair.clientParent.pipeline().addFirst(link);
    stream.write(bytes);
    stream.close();
    pair.settle();

    bytes.release();
    pair.clientParent.pipeline().remove(link);
    pair.settle();

    assertThat(lastAccepted().readAll()).isEqualTo(payload);
    assertThat(bytes.refCnt()).isZero();
  }

  @ParameterizedTest
  @EnumSource
  void aBufferThatIsFreedAllTheSameResetsItsStreamWithNoGapOrGarbage(Protocol protocol) {
    start(protocol);
    for (int ahead : List.of(0, 100, 10_000, 300_000)) {
      for (int length : List.of(100, 9_000, 300_000)) {
        ByteBuf direct = Unpooled.directBuffer().writeZero(length);
        assertResets(protocol, ahead, direct, direct);
        ByteBuf heap = Unpooled.buffer().writeZero(length);
        assertResets(protocol, ahead, heap, heap);
        ByteBuf part = Unpooled.directBuffer().writeZero(length);
        ByteBuf whole = Unpooled.wrappedBuffer(buffer(new byte[1]), part).skipBytes(1);
        assertResets(protocol, ahead, whole, part);
      }
    }
  }

  private void assertResets(Protocol protocol, int ahead, ByteBuf bad, ByteBuf freed) {
    Recorder sender = pair.open();
    pair.settle();
    Recorder receiver = lastAccepted();
    byte[] good = Arrays.copyOf(LARGE, ahead);
    sender.channel.write(buffer(good));
    ChannelFuture write = sender.channel.write(bad);
    ChannelFuture behind = sender.channel.write(buffer(random(100)));
    ChannelFuture end = sender.channel.shutdownOutput();

    freed.release(freed.refCnt());
    pair.settle();

    assertThat(write.cause())
        .isInstanceOf(StreamResetException.class)
        .hasCauseInstanceOf(IllegalReferenceCountException.class)
        .isSameAs(behind.cause())
        .isSameAs(end.cause())
        .isSameAs(sender.exception);
    assertThat(sender.inactive).isDone();
    // smux 1 has no way to say it, so there the stream gets no end at all.
    assertThat(receiver.inactive.isDone()).isEqualTo(protocol != Protocol.SMUX1);
    byte[] received = receiver.bytes.toByteArray();
    assertThat(Arrays.mismatch(received, good)).isIn(-1, received.length);
    assertThat(received.length).isLessThanOrEqualTo(ahead);
    if (protocol != Protocol.SMUX1) {
      assertThat(receiver.exception).isInstanceOf(StreamResetException.class);
    }
  }

  @Test
  void aClosedStreamIsResetTooAndTheFramesAroundItsOwnAreWhole() throws Exception {
    start(Protocol.YAMUX);
    List<StreamChannel> streams =
        List.of(pair.open().channel, pair.open().channel, pair.open().channel);
    pair.settle();
    ByteBuf bad = Unpooled.directBuffer().writeZero(100);
    streams.get(0).write(buffer(random(100)));
    streams.get(1).write(bad, streams.get(1).voidPromise());
    streams.get(2).write(buffer(random(100)));
    streams.forEach(StreamChannel::close);

    bad.release(bad.refCnt());
    pair.settle();

    assertThat(pair.accepted.get(0).readAll()).isEqualTo(random(100));
    assertThat(pair.accepted.get(1).exception).isInstanceOf(StreamResetException.class);
    assertThat(pair.accepted.get(2).readAll()).isEqualTo(random(100));
  }

  @Test
  void aBatchOfNothingButDroppedFramesDoesNotStallTheSession() {
    start(Protocol.SMUX1);
    // After this, one call of the engine can fill a whole batch.
    StreamChannel stream = pair.open().channel;
    stream.writeAndFlush(buffer(random(15_000)));
    pair.settle();
    ByteBuf bad = Unpooled.directBuffer().writeZero(LARGE.length);
    stream.writeAndFlush(bad);

    bad.release(bad.refCnt());
    pair.settle();

    assertThat(lastAccepted().bytes.toByteArray()).isEqualTo(random(15_000));
    pair.open().channel.writeAndFlush(buffer(random(100)));
    pair.settle();
    assertThat(lastAccepted().bytes.toByteArray()).isEqualTo(random(100));
  }

  @Test
  void freeingABufferMayCallItsChannel() {
    start(Protocol.YAMUX);
    StreamChannel stream = pair.open().channel;
    pair.settle();
    ByteBuf bytes =
        new UnpooledHeapByteBuf(UnpooledByteBufAllocator.DEFAULT, 100, 100) {
          @Override
          protected void deallocate() {
            super.deallocate();
            stream.reset(7);
          }
        };
    stream.write(bytes.writeZero(100));
    stream.writeAndFlush(buffer(random(100)));
    pair.settle();

    assertThat(lastAccepted().exception).hasMessageEndingWith("code 7");
  }

  /** Holds writes until it is removed, and then copies them as a socket's send buffer does. */
  private static final class SlowLink extends ChannelOutboundHandlerAdapter {
    private final List<Runnable> held = new ArrayList<>();

    @Override
    public void write(ChannelHandlerContext ctx, Object message, ChannelPromise promise) {
      ByteBuf bytes = (ByteBuf) message;
      held.add(
          () -> {
            ByteBuf copy = Unpooled.copiedBuffer(bytes);
            bytes.release();
            ctx.write(copy, promise);
          });
    }

    @Override
    public void handlerRemoved(ChannelHandlerContext ctx) {
      held.forEach(Runnable::run);
      ctx.flush();
    }
  }
}
