package dev.plait.netty;

import static dev.plait.netty.Handlers.buffer;
import static dev.plait.netty.Handlers.random;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.netty.Wiring.Wire;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import io.netty.channel.socket.ChannelOutputShutdownException;
import io.netty.channel.socket.SocketChannel;
import io.netty.handler.traffic.ChannelTrafficShapingHandler;
import io.netty.util.ReferenceCountUtil;
import io.netty.util.concurrent.Promise;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

@ParameterizedClass
@EnumSource(Wire.class)
class SocketChannelEndTest extends OnEveryWire {
  private static final byte[] MIB = new byte[1 << 20];

  /** Writes more than a kernel's buffers or a session's windows take. */
  private static ChannelFuture flood(Channel channel) {
    ByteBuf part = channel.alloc().directBuffer(MIB.length).writeBytes(MIB);
    for (int i = 1; i < 160; i++) {
      channel.write(part.retainedDuplicate());
    }
    return channel.writeAndFlush(part);
  }

  @Test
  void stalledWritesFailAtTheClose() {
    SocketChannel near = net.connectToIdler();
    ChannelFuture stalled = flood(near);
    ByteBuf last = buffer(random(10));
    near.writeAndFlush(last);
    near.close();
    net.near.await("inactive");
    assertThat(stalled.cause()).isInstanceOf(ClosedChannelException.class);
    assertThat(last.refCnt()).isZero();
  }

  @Test
  void aModestWriteOutlivesAnImmediateClose() {
    SocketChannel near = net.connectToIdler();
    ChannelFuture written = near.writeAndFlush(buffer(random(40_000)));
    near.close().syncUninterruptibly();
    assertThat(written.isSuccess()).isTrue();
    net.far.channel().config().setAutoRead(true);
    assertThat(net.far.readAll()).isEqualTo(random(40_000));
    assertThat(net.far.exception()).isNull();
  }

  @Test
  void tenThousandTinyWritesOutliveAnImmediateClose() {
    SocketChannel near = net.connect();
    byte[] bytes = random(10_000);
    // Slices of this are not copied one by one, which the leak detector would make slow.
    ByteBuf direct =
        Unpooled.wrappedBuffer(ByteBuffer.allocateDirect(bytes.length).put(bytes).flip());
    net.loop.execute(
        () -> {
          for (int i = 0; i < bytes.length; i++) {
            near.writeAndFlush(direct.retainedSlice(i, 1));
          }
          near.close();
        });
    assertThat(net.far.readAll()).isEqualTo(bytes);
  }

  @Test
  void aBufferIsTheProgramsAgainOnceItsWriteSucceeds() {
    SocketChannel near = net.connectToIdler();
    byte[] bytes = random(20_000);
    ByteBuf reused = buffer(bytes);
    near.writeAndFlush(reused.retain())
        .addListener(done -> reused.setZero(0, bytes.length).release());
    near.close();
    net.far.channel().config().setAutoRead(true);
    assertThat(net.far.readAll()).isEqualTo(bytes);
  }

  @Test
  void aLostConnectionClosesTheManualsEchoHandler() {
    SocketChannel near =
        net.connectToIdler(
            new ChannelInboundHandlerAdapter() {
              @Override
              public void channelRead(ChannelHandlerContext ctx, Object bytes) {
                ctx.writeAndFlush(bytes, ctx.voidPromise());
              }

              @Override
              public void channelWritabilityChanged(ChannelHandlerContext ctx) {
                ctx.channel().config().setAutoRead(ctx.channel().isWritable());
                ctx.fireChannelWritabilityChanged();
              }
            });
    flood(near);
    net.near.await("unwritable");
    net.far.channel().writeAndFlush(buffer(random(1000))).syncUninterruptibly();
    net.cut();
    net.near.await("unregistered");
    assertThat(near.isOpen()).isFalse();
  }

  @Test
  void aFailedWriteClosesTheChannel() {
    net.client.option(ChannelOption.AUTO_READ, false);
    ChannelFuture stalled = flood(net.connectToIdler());
    net.cut();
    assertThat(net.near.await("inactive")).doesNotContain("ChannelOutputShutdownEvent");
    assertThat(stalled.awaitUninterruptibly().cause()).isInstanceOf(IOException.class);
  }

  @Test
  void withoutAutoCloseItOnlyEndsTheOutput() {
    net.client.option(ChannelOption.AUTO_READ, false).option(ChannelOption.AUTO_CLOSE, false);
    SocketChannel near = net.connectToIdler();
    ChannelFuture stalled = flood(near);
    net.far.channel().writeAndFlush(buffer(random(100))).syncUninterruptibly();
    net.cut();
    net.near.await("ChannelOutputShutdownEvent");
    assertThat(stalled.awaitUninterruptibly().cause()).isInstanceOf(IOException.class);
    net.settle();
    assertThat(near.isOpen()).isTrue();

    near.config().setAutoRead(true);
    assertThat(net.near.readAll()).isEqualTo(random(100));
  }

  @Test
  void lingerZeroResets() {
    net.client.option(ChannelOption.SO_LINGER, 0);
    net.connect().close();
    net.far.await("inactive");
    if (wire == Wire.SMUX1 || wire == Wire.SMUX2) {
      assertThat(net.far.exception()).as("smux has no reset").isNull();
    } else {
      assertThat(net.far.exception()).isInstanceOf(IOException.class).hasMessageContaining("reset");
    }
  }

  @Test
  void aLingeringCloseDeliversWhatWasWritten() {
    net.client.option(ChannelOption.SO_LINGER, 30);
    SocketChannel near = net.connect();
    near.writeAndFlush(buffer(random(40_000)));
    near.close().syncUninterruptibly();
    assertThat(net.far.readAll()).isEqualTo(random(40_000));
    assertThat(net.far.exception()).isNull();
  }

  @Test
  void shutdownOutputFailsWhatWasNotFlushed() {
    SocketChannel near = net.connect();
    near.writeAndFlush(buffer(random(10)));
    ChannelFuture unflushed = near.write(buffer(random(20)));
    near.shutdownOutput().syncUninterruptibly();
    assertThat(net.far.readAll()).isEqualTo(random(10));
    assertThat(unflushed.awaitUninterruptibly().cause())
        .isInstanceOf(ChannelOutputShutdownException.class);
    assertThat(net.near.await("inactive")).containsOnlyOnce("ChannelOutputShutdownEvent");
  }

  @Test
  void aWriteListenerMayWriteAndClose() {
    SocketChannel near = net.connect();
    byte[] bytes = random(20);
    near.writeAndFlush(Unpooled.wrappedBuffer(bytes, 0, 10))
        .addListener(
            done ->
                near.writeAndFlush(Unpooled.wrappedBuffer(bytes, 10, 10))
                    .addListener(ChannelFutureListener.CLOSE));
    assertThat(net.far.readAll()).isEqualTo(bytes);
  }

  @Test
  void aListenerThatFlushesDuringTheCloseRepeatsNoBytes() {
    SocketChannel near = net.connect();
    byte[] bytes = random(20);
    net.loop.execute(
        () -> {
          // The writes wait for room, which the close then finds.
          near.config().setSendBufferSize(1);
          for (int i = 0; i < bytes.length; i++) {
            near.writeAndFlush(Unpooled.wrappedBuffer(bytes, i, 1))
                .addListener(done -> near.flush());
          }
          near.config().setSendBufferSize(1000);
          near.close();
        });
    assertThat(net.far.readAll()).isEqualTo(bytes);
  }

  @Test
  void whatWasWrittenBeforeAResetArrives() {
    net.client.option(ChannelOption.SO_LINGER, 0);
    SocketChannel near = net.connect();
    net.loop.execute(
        () -> near.writeAndFlush(buffer(random(100))).addListener(ChannelFutureListener.CLOSE));
    assertThat(net.far.readAll()).isEqualTo(random(100));
  }

  @Test
  void aShaperHoldsBackAWriterThatHeedsWritability() throws Exception {
    SocketChannel near = net.connect(new ChannelTrafficShapingHandler(1000, 0));
    int written =
        net.loop
            .submit(
                () -> {
                  int count = 0;
                  while (near.isWritable() && count < 1000) {
                    near.writeAndFlush(Unpooled.wrappedBuffer(MIB, 0, 16384));
                    count++;
                  }
                  return count;
                })
            .get();
    assertThat(written).isLessThan(10);
  }

  /** With observeOutput, IdleStateHandler takes a change in these for a sign of life. */
  @Test
  void theOutboundBufferShowsAnIdleHandlerThatOutputMoves() throws Exception {
    SocketChannel near = net.connectToIdler();
    flood(near);
    long stalled = pending(near);
    assertThat(stalled).isGreaterThan(32L << 20);
    Promise<Void> moved = net.loop.newPromise();
    net.far
        .channel()
        .pipeline()
        .addFirst(
            new ChannelInboundHandlerAdapter() {
              @Override
              public void channelRead(ChannelHandlerContext ctx, Object bytes) {
                ReferenceCountUtil.release(bytes);
                if (near.unsafe().outboundBuffer().totalPendingWriteBytes() < stalled) {
                  ctx.channel().config().setAutoRead(false);
                  moved.trySuccess(null);
                }
              }
            });
    net.far.channel().config().setAutoRead(true);
    moved.sync();
    assertThat(pending(near)).isBetween(1L, stalled - 1);
  }

  private long pending(Channel channel) throws Exception {
    return net.loop.submit(() -> channel.unsafe().outboundBuffer().totalPendingWriteBytes()).get();
  }
}
