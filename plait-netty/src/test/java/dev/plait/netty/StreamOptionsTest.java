package dev.plait.netty;

import static dev.plait.netty.Handlers.buffer;
import static dev.plait.netty.Handlers.random;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.config.Config;
import dev.plait.error.StreamResetException;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelConfig;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import io.netty.channel.ChannelOutboundBuffer;
import io.netty.channel.DefaultMaxMessagesRecvByteBufAllocator;
import io.netty.channel.FixedRecvByteBufAllocator;
import io.netty.channel.MaxMessagesRecvByteBufAllocator;
import io.netty.channel.PendingWriteQueue;
import io.netty.channel.RecvByteBufAllocator;
import io.netty.channel.socket.ChannelOutputShutdownEvent;
import io.netty.channel.socket.DuplexChannel;
import io.netty.handler.traffic.ChannelTrafficShapingHandler;
import io.netty.util.ReferenceCountUtil;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A {@link StreamChannel}'s options, and Netty's handlers that look beneath the pipeline. */
class StreamOptionsTest {
  private static final byte[] LARGE = random(1_000_000);

  @AutoClose private final Pair pair = new Pair(Config.builder());
  @AutoClose private final Transport transport = new Transport();

  /** smux has no reset. */
  @ParameterizedTest
  @EnumSource(names = {"SOCKET", "YAMUX"})
  void aCloseWithNoLingerResets(Transport.Kind kind) throws Exception {
    Recorder caller = new Recorder();
    ChannelHandler hangUp =
        new ChannelInboundHandlerAdapter() {
          @Override
          public void channelRead(ChannelHandlerContext ctx, Object message) {
            ReferenceCountUtil.release(message);
            ctx.channel().config().setOption(ChannelOption.SO_LINGER, 0);
            ctx.close();
          }
        };
    Transport.connect(transport.to(kind, hangUp), caller).writeAndFlush(buffer(random(1)));

    assertThatThrownBy(caller::readAll)
        .isInstanceOf(IOException.class)
        .hasMessageContaining("reset");
  }

  @ParameterizedTest
  @EnumSource
  void theReceiveAllocatorSizesEachRead(Transport.Kind kind) throws Exception {
    List<Integer> capacities = new CopyOnWriteArrayList<>();
    Recorder receiver =
        new Recorder() {
          @Override
          public void handlerAdded(ChannelHandlerContext ctx) {
            ctx.channel().config().setRecvByteBufAllocator(new FixedRecvByteBufAllocator(4000));
          }

          @Override
          public void channelRead(ChannelHandlerContext ctx, Object message) {
            capacities.add(((ByteBuf) message).capacity());
            super.channelRead(ctx, message);
          }
        };
    Channel sender = Transport.connect(transport.to(kind, receiver), new Recorder());
    sender.writeAndFlush(buffer(LARGE)).sync();
    sender.close();

    assertThat(receiver.readAll()).isEqualTo(LARGE);
    assertThat(capacities).containsOnly(4000);
  }

  @ParameterizedTest
  @EnumSource
  void shuttingTheOutputDownIsAnEvent(Transport.Kind kind) throws Exception {
    List<Object> events = new CopyOnWriteArrayList<>();
    Recorder caller = new Recorder();
    Channel channel = Transport.connect(transport.to(kind, new Recorder()), caller);
    channel.pipeline().addFirst(UserEvents.into(events));

    ((DuplexChannel) channel).shutdownOutput();

    caller.readAll();
    assertThat(events).containsExactly(ChannelOutputShutdownEvent.INSTANCE);
  }

  @ParameterizedTest
  @EnumSource
  void aShaperThatHoldsTooMuchMakesTheChannelUnwritable(Transport.Kind kind) throws Exception {
    ChannelTrafficShapingHandler shaper = new ChannelTrafficShapingHandler(1_000_000, 0);
    Channel channel = Transport.connect(transport.to(kind, new Recorder()), shaper);

    int writes =
        channel
            .eventLoop()
            .submit(
                () -> {
                  int count = 0;
                  for (; channel.isWritable() && count < 100; count++) {
                    channel.writeAndFlush(Unpooled.wrappedBuffer(LARGE));
                  }
                  return count;
                })
            .get();

    // A new shaper may let its first write through.
    assertThat((writes - 1L) * LARGE.length).isLessThan(shaper.getMaxWriteSize() + LARGE.length);
  }

  @Test
  void aHandlerTurnsWritabilityOffAndOnAgain() {
    Recorder sender = pair.open();
    ChannelOutboundBuffer output = sender.channel.unsafe().outboundBuffer();

    output.setUserDefinedWritability(1, false);
    pair.settle();
    output.setUserDefinedWritability(1, true);
    pair.settle();

    assertThat(sender.events).containsExactly("active", "unwritable", "writable");
  }

  /** These three are what {@code IdleStateHandler} compares. */
  @Test
  void theOutboundBufferShowsWhatWaitsAndHowFarItHasGot() throws Exception {
    pair.onAccept = stream -> stream.config().setAutoRead(false);
    Recorder sender = pair.open();
    Channel.Unsafe unsafe = sender.channel.unsafe();
    sender.channel.writeAndFlush(buffer(LARGE));
    pair.settle();

    assertThat(unsafe.outboundBuffer().current()).isNotNull();
    assertThat(unsafe.outboundBuffer().currentProgress()).isEqualTo(256 * 1024);
    assertThat(unsafe.outboundBuffer().totalPendingWriteBytes())
        .isEqualTo(LARGE.length - 256 * 1024 + 96);

    pair.accepted.get(0).channel.config().setAutoRead(true);
    pair.settle();
    assertThat(unsafe.outboundBuffer().current()).isNull();
    assertThat(unsafe.outboundBuffer().totalPendingWriteBytes()).isZero();
    assertThat(sender.events).containsExactly("active", "unwritable", "writable");
  }

  @Test
  @SuppressWarnings("deprecation")
  void noOptionReachesAnotherStream() {
    ChannelConfig first = pair.open().channel.config();
    ChannelConfig second = pair.open().channel.config();

    first.setMaxMessagesPerRead(3);
    second.<MaxMessagesRecvByteBufAllocator>getRecvByteBufAllocator().maxMessagesPerRead(5);

    assertThat(pair.open().channel.config().getMaxMessagesPerRead()).isEqualTo(16);
    assertThat(first.getMaxMessagesPerRead()).isEqualTo(3);
    assertThat(second.getMaxMessagesPerRead()).isEqualTo(5);
  }

  private Recorder callerOfAStreamWith(RecvByteBufAllocator allocator) {
    pair.onAccept = stream -> stream.config().setRecvByteBufAllocator(allocator);
    Recorder caller = pair.open();
    caller.channel.writeAndFlush(buffer(random(10)));
    pair.settle();
    return caller;
  }

  @Test
  void aReceiveAllocatorWithNoRoomIsNoCleanEnd() {
    Recorder caller =
        callerOfAStreamWith(
            new DefaultMaxMessagesRecvByteBufAllocator() {
              @Override
              public MaxMessageHandle newHandle() {
                return new MaxMessageHandle() {
                  @Override
                  public int guess() {
                    return -1;
                  }
                };
              }
            });

    assertThat(pair.accepted.get(0).exception).hasMessageContaining("receive allocator");
    assertThatThrownBy(caller::readAll).isInstanceOf(StreamResetException.class);
  }

  @Test
  void aReceiveAllocatorThatThrowsLeavesTheSessionAlone() {
    Recorder caller =
        callerOfAStreamWith(
            () -> {
              throw new IllegalStateException("no handle");
            });

    assertThat(pair.server.closeCause()).isEmpty();
    assertThat(pair.accepted.get(0).exception).hasMessageContaining("no handle");
    assertThatThrownBy(caller::readAll).isInstanceOf(StreamResetException.class);
  }

  @Test
  void aLookAtGigabytesOfWaitingOutputDoesNotLeaveItUnwritable() {
    StreamChannel sender = pair.open().channel;
    PendingWriteQueue held = new PendingWriteQueue(sender);
    ByteBuf shared = Unpooled.wrappedBuffer(LARGE);
    for (int i = 0; i < 2200; i++) {
      held.add(shared.retain(), sender.newPromise());
    }

    assertThat(sender.unsafe().outboundBuffer().totalPendingWriteBytes()).isPositive();
    held.removeAndFailAll(new IOException("not wanted"));
    pair.settle();

    assertThat(sender.isWritable()).isTrue();
  }

  @Test
  void streamsDifferInIdEvenIfTheirParentsDoNot() {
    Recorder caller = pair.open();
    caller.channel.writeAndFlush(buffer(random(1)));
    pair.settle();

    assertThat(pair.clientParent.id()).isEqualTo(pair.serverParent.id());
    assertThat(caller.channel.id()).isNotEqualTo(pair.accepted.get(0).channel.id());
  }
}
