package dev.plait.netty;

import static dev.plait.netty.Handlers.buffer;
import static dev.plait.netty.Handlers.random;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.config.Config;
import dev.plait.error.ConnectionLostException;
import dev.plait.error.SessionClosedException;
import dev.plait.error.StreamClosedException;
import dev.plait.error.StreamRefusedException;
import dev.plait.error.StreamResetException;
import dev.plait.error.WriteTimeoutException;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.DefaultByteBufHolder;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import io.netty.channel.ChannelPromise;
import io.netty.util.ReferenceCountUtil;
import java.time.Duration;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class StreamEndTest {
  private static final byte[] SMALL = random(100);
  private static final byte[] LARGE = random(1_000_000);

  @AutoClose private final Pair pair = new Pair(Config.builder());

  @Test
  void halfClosureLetsTheReplyFollowTheRequest() throws Exception {
    pair.onAccept = stream -> stream.config().setOption(ChannelOption.ALLOW_HALF_CLOSURE, true);
    Recorder caller = pair.open();
    caller.channel.write(buffer(SMALL));
    ChannelFuture shutdown = caller.channel.shutdownOutput();
    pair.settle();
    Recorder callee = pair.accepted.get(0);
    assertThat(shutdown.isSuccess()).isTrue();
    assertThat(callee.events).containsExactly("active", "read", "end");
    assertThat(callee.channel.isInputShutdown()).isTrue();
    assertThat(caller.channel.writeAndFlush(buffer(SMALL)).cause())
        .isInstanceOf(StreamClosedException.class);

    callee.channel.writeAndFlush(buffer(LARGE));
    callee.channel.shutdownOutput();
    pair.settle();
    assertThat(caller.readAll()).isEqualTo(LARGE);
    assertThat(callee.readAll()).isEqualTo(SMALL);
    assertThat(pair.client.streamCount() + pair.server.streamCount()).isZero();
  }

  /** A handler that writes for as long as it may would otherwise never give its event loop back. */
  @Test
  void aChildThatHasFailedIsNotWritableThoughItsLastBytesKeepItOpen() {
    pair.onAccept = stream -> stream.config().setAutoRead(false);
    pair.open().channel.writeAndFlush(buffer(SMALL));
    pair.settle();
    StreamChannel child = pair.accepted.get(0).channel;
    assertThat(child.isWritable()).isTrue();

    Pair.hangUp(pair.serverParent);

    assertThat(child.isOpen()).isTrue();
    assertThat(child.isWritable()).isFalse();
    assertThat(child.bytesBeforeUnwritable()).isZero();
    child.close();
  }

  @Test
  void aResetReachesAPausedChildAsAnEventAndAnException() {
    pair.onAccept = stream -> stream.config().setAutoRead(false);
    Recorder sender = pair.open();
    ChannelFuture write = sender.channel.writeAndFlush(buffer(LARGE));
    pair.settle();

    sender.channel.reset(4_000_000_000L);
    pair.settle();

    Recorder receiver = pair.accepted.get(0);
    assertThat(receiver.events).containsExactly("active", "failed", "exception", "inactive");
    assertThat(receiver.failure.cause()).isSameAs(receiver.exception);
    assertThat(((StreamResetException) receiver.exception).code()).isEqualTo(4_000_000_000L);
    assertThat(write.cause()).isInstanceOf(StreamResetException.class);
  }

  @Test
  void bytesReceivedBeforeTheConnectionWasLostComeBeforeTheException() {
    pair.onAccept = stream -> stream.config().setAutoRead(false);
    pair.open().channel.writeAndFlush(buffer(SMALL));
    pair.settle();
    Recorder receiver = pair.accepted.get(0);

    Pair.hangUp(pair.serverParent);
    assertThat(receiver.events).containsExactly("active", "failed");

    receiver.channel.read();
    pair.settle();
    assertThatThrownBy(receiver::readAll).isInstanceOf(ConnectionLostException.class);
    assertThat(receiver.bytes.toByteArray()).isEqualTo(SMALL);
  }

  @Test
  void closingTheParentDeliversAnOpenStreamsBytesButNoEnd() {
    pair.open().channel.writeAndFlush(buffer(LARGE));
    ChannelPromise closed = pair.clientParent.newPromise();
    pair.clientParent.pipeline().close(closed);
    pair.pass(Duration.ofMillis(100));

    Recorder receiver = pair.accepted.get(0);
    assertThat(closed.isSuccess()).isTrue();
    assertThatThrownBy(receiver::readAll).isInstanceOf(SessionClosedException.class);
    assertThat(receiver.bytes.toByteArray()).isEqualTo(LARGE);
  }

  @Test
  void closingTheParentFailsIfTheBytesCannotBeSent() {
    pair.onAccept = stream -> stream.config().setAutoRead(false);
    ChannelFuture write = pair.open().channel.writeAndFlush(buffer(LARGE));
    ChannelFuture closed = pair.clientParent.pipeline().close();
    pair.pass(Duration.ofSeconds(11));

    assertThat(closed.cause()).isInstanceOf(WriteTimeoutException.class);
    assertThat(write.cause()).isInstanceOf(SessionClosedException.class);
    assertThat(pair.clientParent.isOpen()).isFalse();
  }

  @Test
  void aClosedChildWhosePeerNeverReadsIsResetInTheEnd() {
    pair.onAccept = stream -> stream.config().setAutoRead(false);
    StreamChannel sender = pair.open().channel;
    ChannelFuture write = sender.writeAndFlush(buffer(LARGE));
    sender.close();

    pair.pass(Duration.ofSeconds(59));
    assertThat(write.isDone()).isFalse();
    pair.pass(Duration.ofSeconds(70));
    assertThat(write.cause()).hasMessageContaining("writeTimeout");
    assertThatThrownBy(pair.accepted.get(0)::readAll).isInstanceOf(StreamResetException.class);
    assertThat(pair.client.streamCount()).isZero();
  }

  @Test
  void aHandlerThatThrowsResetsOnlyItsOwnStream() throws Exception {
    Recorder bystander = pair.open();
    pair.open(
        new ChannelInboundHandlerAdapter() {
          @Override
          public void channelRead(ChannelHandlerContext ctx, Object message) {
            ReferenceCountUtil.release(message);
            throw new IllegalStateException("expected by the test");
          }
        });
    pair.settle();

    pair.accepted.forEach(peer -> peer.channel.writeAndFlush(buffer(SMALL)));
    pair.accepted.get(0).channel.close();
    pair.settle();

    assertThatThrownBy(pair.accepted.get(1)::readAll).isInstanceOf(StreamResetException.class);
    assertThat(bystander.readAll()).isEqualTo(SMALL);
  }

  @Test
  void anInitializerThatThrowsResetsItsStream() {
    pair.onAccept =
        stream -> {
          stream.writeAndFlush(buffer(SMALL));
          throw new IllegalStateException("expected by the test");
        };
    Recorder opener = pair.open();
    pair.settle();
    assertThatThrownBy(opener::readAll).isInstanceOf(StreamResetException.class);
  }

  @Test
  void anInitializerMayAnswerAndClose() throws Exception {
    pair.onAccept =
        stream -> {
          stream.writeAndFlush(buffer(SMALL));
          stream.close();
        };
    Recorder opener = pair.open();
    pair.settle();
    assertThat(opener.readAll()).isEqualTo(SMALL);
  }

  @Test
  void aWriteOfTheWrongTypeFailsAndIsReleased() {
    StreamChannel stream = pair.open().channel;
    ByteBuf content = buffer(SMALL);

    ChannelFuture write = stream.writeAndFlush(new DefaultByteBufHolder(content));

    assertThat(write.cause()).hasMessageContainingAll("ByteBufs", "DefaultByteBufHolder");
    assertThat(content.refCnt()).isZero();
    assertThat(stream.isActive()).isTrue();
  }

  @Test
  void anEndWithNoInboundHandlerRefusesStreams() {
    Recorder opener = new Recorder();
    pair.server.open(opener);
    pair.settle();
    assertThatThrownBy(opener::readAll).isInstanceOf(StreamRefusedException.class);
  }
}
