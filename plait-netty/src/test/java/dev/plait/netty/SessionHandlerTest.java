package dev.plait.netty;

import static dev.plait.netty.Handlers.buffer;
import static dev.plait.netty.Handlers.initializer;
import static dev.plait.netty.Handlers.random;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.config.Config;
import dev.plait.error.ConnectionLostException;
import dev.plait.error.ProtocolViolationException;
import dev.plait.error.SessionClosedException;
import dev.plait.error.StreamRefusedException;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.util.AttributeKey;
import io.netty.util.concurrent.Future;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class SessionHandlerTest {
  @AutoClose private final Pair pair = new Pair(Config.builder());

  /** Sits beneath the client's handler, and can keep writes from completing. */
  private static final class Socket extends ChannelOutboundHandlerAdapter {
    int flushes;
    boolean full;

    @Override
    public void flush(ChannelHandlerContext ctx) {
      flushes++;
      if (!full) {
        ctx.flush();
      }
    }
  }

  private Socket socket() {
    Socket socket = new Socket();
    pair.clientParent.pipeline().addFirst(socket);
    return socket;
  }

  @Test
  void flushesOfManyChildrenBecomeOne() {
    List<StreamChannel> streams = new ArrayList<>();
    for (int i = 0; i < 100; i++) {
      streams.add(pair.open().channel);
    }
    pair.settle();
    Socket socket = socket();

    streams.forEach(stream -> stream.writeAndFlush(buffer(random(64))));
    pair.settle();

    assertThat(socket.flushes).isEqualTo(1);
    assertThat(pair.accepted).hasSize(100).allMatch(peer -> peer.bytes.size() == 64);
  }

  @Test
  void whileTheParentIsFullOutputStaysInTheEngineAndPromisesWait() {
    StreamChannel stream = pair.open().channel;
    pair.settle();
    Socket socket = socket();
    socket.full = true;
    ChannelFuture first = stream.writeAndFlush(buffer(random(10)));
    pair.settle();
    ChannelFuture second = stream.writeAndFlush(buffer(random(10)));
    pair.settle();
    assertThat(pair.client.stats().getNow().payloadSent()).isEqualTo(10);
    assertThat(first.isDone()).isFalse();

    socket.full = false;
    pair.clientParent.flush();
    pair.settle();
    assertThat(List.of(first, second)).allMatch(Future::isSuccess);
  }

  @Test
  void largePayloadsPassByReferenceAndSmallOnesPinNothing() {
    List<ByteBuf> received = new ArrayList<>();
    pair.onAccept =
        stream ->
            stream
                .pipeline()
                .addLast(
                    new ChannelInboundHandlerAdapter() {
                      @Override
                      public void channelRead(ChannelHandlerContext ctx, Object message) {
                        received.add((ByteBuf) message);
                      }
                    });
    StreamChannel small = pair.open().channel;
    StreamChannel large = pair.open().channel;
    pair.settle();
    ByteBuf payload = buffer(random(8192));
    small.writeAndFlush(buffer(random(10)));
    large.writeAndFlush(payload.retain());
    pair.clientParent.runPendingTasks();
    ByteBuf read = Unpooled.directBuffer();
    for (ByteBuf piece; (piece = pair.clientParent.readOutbound()) != null; piece.release()) {
      read.writeBytes(piece);
    }
    payload.release();

    pair.serverParent.writeInbound(read);
    assertThat(received).extracting(ByteBuf::readableBytes).containsExactly(10, 8192);
    assertThat(read.refCnt()).isPositive();
    received.get(1).release();
    assertThat(read.refCnt()).isZero();
    assertThat(ByteBufUtil.getBytes(received.get(0))).isEqualTo(random(10));
    received.get(0).release();
  }

  @Test
  void theBootstrapSetsOptionsAndAttributes() {
    AttributeKey<String> name = AttributeKey.valueOf("name");
    StreamBootstrap bootstrap =
        new StreamBootstrap(pair.client)
            .option(ChannelOption.AUTO_READ, false)
            .attr(name, "first")
            .handler(initializer(stream -> {}));

    StreamChannel stream = bootstrap.open().getNow();

    assertThat(stream.config().isAutoRead()).isFalse();
    assertThat(stream.attr(name).get()).isEqualTo("first");
    assertThat(stream.session()).isSameAs(pair.client);
    assertThat(bootstrap.option(ChannelOption.SO_LINGER, 1).open().cause())
        .hasMessage("a stream has no option SO_LINGER");
  }

  @Test
  void aPeerIsToldOfBadInputEvenIfItsEndOfInputIsInTheSameRead() {
    List<Byte> frameTypes = new ArrayList<>();
    pair.serverParent.pipeline().fireChannelRead(buffer("GET / HTTP/1.0\r\n\r\n".getBytes(UTF_8)));
    Pair.hangUp(pair.serverParent);
    for (ByteBuf frame; (frame = pair.serverParent.readOutbound()) != null; frame.release()) {
      frameTypes.add(frame.getByte(1));
    }
    assertThat(frameTypes).as("a yamux go-away").containsExactly((byte) 3);
  }

  @Test
  void aHandlerThatNeverPassesTheCloseOnIsOverruledAfterTheCloseTimeout() {
    pair.clientParent
        .pipeline()
        .addFirst(
            new ChannelOutboundHandlerAdapter() {
              @Override
              public void close(ChannelHandlerContext ctx, ChannelPromise promise) {}
            });
    Future<SessionClosedException> closed = pair.client.abort();
    pair.pass(Config.defaults().closeTimeout().minusSeconds(1));
    assertThat(closed.isDone()).isFalse();

    pair.pass(Duration.ofSeconds(2));
    assertThat(closed.isDone()).isTrue();
    assertThat(pair.clientParent.isOpen()).isFalse();
  }

  @Test
  void callsMadeBeforeItIsInAPipelineWait() {
    SessionHandler session = SessionHandler.client(Config.defaults());
    Future<StreamChannel> opened = session.open(new Recorder());
    assertThat(opened.isDone()).isFalse();

    EmbeddedChannel parent = new EmbeddedChannel(session);
    assertThat(opened.getNow().streamId()).isEqualTo(1);
    parent.finishAndReleaseAll();
  }

  @Test
  void drainingRefusesNewStreamsAndClosesAfterTheLast() {
    StreamChannel live = pair.open().channel;
    Future<SessionClosedException> drained = pair.client.drain();
    pair.settle();
    assertThat(pair.client.canOpen()).isFalse();
    assertThat(pair.client.open(new Recorder()).cause()).isInstanceOf(StreamRefusedException.class);
    assertThat(drained.isDone()).isFalse();

    live.close();
    pair.settle();
    assertThat(drained.getNow()).hasMessageContaining("drained");
    assertThat(pair.clientParent.isOpen()).isFalse();
  }

  @Test
  void pingAndGoAwayReachThePeer() {
    Future<Duration> ping = pair.client.ping();
    pair.server.goAway();
    pair.settle();
    assertThat(ping.isSuccess()).isTrue();
    assertThat(pair.client.canOpen()).isFalse();
    assertThat(pair.client.closeCause()).isEmpty();
  }

  @Test
  void badInputEndsTheSessionWithItsCause() {
    Recorder stream = pair.open();
    pair.clientParent.writeInbound(buffer(random(64)));
    pair.settle();
    assertThat(pair.client.whenClosed().getNow()).isInstanceOf(ProtocolViolationException.class);
    assertThatThrownBy(stream::readAll).isInstanceOf(ProtocolViolationException.class);
  }

  @Test
  void aFailureBeneathTheHandlerBecomesTheCloseCause() {
    IOException failure = new IOException("cable cut");
    pair.clientParent.pipeline().fireExceptionCaught(failure);
    pair.settle();
    assertThat(pair.client.whenClosed().getNow())
        .isInstanceOf(ConnectionLostException.class)
        .hasCause(failure);
  }

  @Test
  void removingTheHandlerAbortsTheSession() {
    Recorder stream = pair.open();
    pair.clientParent.pipeline().remove(pair.client);
    pair.settle();
    assertThatThrownBy(stream::readAll).hasMessageContaining("aborted");
    assertThat(pair.clientParent.isOpen()).isFalse();
  }
}
