package dev.plait.netty;

import static dev.plait.netty.Handlers.buffer;
import static dev.plait.netty.Handlers.echo;
import static dev.plait.netty.Handlers.initializer;
import static dev.plait.netty.Handlers.random;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.error.SessionClosedException;
import dev.plait.netty.Wiring.Wire;
import dev.plait.pool.PoolConfig;
import io.netty.bootstrap.Bootstrap;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelOption;
import io.netty.channel.ConnectTimeoutException;
import io.netty.channel.EventLoop;
import io.netty.channel.socket.SocketChannel;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.nio.channels.ConnectionPendingException;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** What a socket channel does about its session, which a real socket does not have. */
@ParameterizedClass
@EnumSource(value = Wire.class, names = "SOCKET", mode = EnumSource.Mode.EXCLUDE)
class SocketChannelSessionTest extends OnEveryWire {
  private static final SocketAddress ANYWHERE =
      new InetSocketAddress(InetAddress.getLoopbackAddress(), 1);

  private static void assertEchoes(Bootstrap client) {
    Probe probe = new Probe();
    Channel channel =
        client.clone().handler(probe).connect(ANYWHERE).syncUninterruptibly().channel();
    channel.writeAndFlush(buffer(random(100)));
    assertThat(probe.read(100)).isEqualTo(random(100));
    channel.close();
  }

  @Test
  void aLostSessionClosesAChannelThatDoesNotRead() {
    net.client.option(ChannelOption.AUTO_READ, false);
    net.connect();
    net.cut();
    assertThat(net.near.await("unregistered")).contains("exception", "inactive");
  }

  @Test
  void aReadBeforeTheConnectWaitsForIt() {
    net.client.option(ChannelOption.AUTO_READ, false);
    Channel channel = net.client.handler(net.near).register().syncUninterruptibly().channel();
    channel.read().connect(net.bind(net.far));
    net.far.channel().writeAndFlush(buffer(random(4)));
    assertThat(net.near.read(4)).isEqualTo(random(4));
  }

  @Test
  void aConnectTimesOutOnASessionThatNeverStarts() {
    SessionHandler unused = SessionHandler.client(wire.config());
    ChannelFuture connect =
        new Bootstrap()
            .group(net.loop)
            .channelFactory(() -> new StreamSocketChannel(unused))
            .option(ChannelOption.CONNECT_TIMEOUT_MILLIS, 1)
            .handler(net.near)
            .connect(ANYWHERE);
    assertThat(net.near.await("unregistered")).doesNotContain("active");
    assertThat(connect.cause()).isInstanceOf(ConnectTimeoutException.class);
  }

  @Test
  void aFinishedExchangeOutlivesItsSessionAndTheSessionsEventLoop() {
    net.client
        .option(ChannelOption.AUTO_READ, false)
        .option(ChannelOption.ALLOW_HALF_CLOSURE, true);
    net.server.childOption(ChannelOption.ALLOW_HALF_CLOSURE, true);
    SocketChannel near = net.connect();
    near.shutdownOutput();
    net.far.await("ChannelInputShutdownEvent");
    net.far.channel().writeAndFlush(buffer(random(1000)));
    net.far.channel().close().syncUninterruptibly();
    net.serverSession.close().syncUninterruptibly();
    net.clientSession.whenClosed().syncUninterruptibly();
    if (wire != Wire.YAMUX_ONE_LOOP) {
      net.sessionLoop.shutdownGracefully(0, 10, SECONDS).syncUninterruptibly();
    }

    near.config().setAutoRead(true);
    assertThat(net.near.read(1000)).isEqualTo(random(1000));
    net.near.await("ChannelInputShutdownReadComplete");
    net.settle();
    assertThat(net.near.exception()).isNull();
  }

  @Test
  void aLingeringCloseEndsWithItsEventLoop() {
    net.client.option(ChannelOption.SO_LINGER, 600).option(ChannelOption.SO_SNDBUF, 1 << 20);
    SocketChannel near = net.connectToIdler();
    CompletableFuture<Void> resume = new CompletableFuture<>();
    if (wire == Wire.SMUX1) {
      // It has no window to hold the bytes back.
      net.sessionLoop.execute(resume::join);
    }
    near.writeAndFlush(Unpooled.wrappedBuffer(new byte[1 << 20]));
    ChannelFuture closed = near.close();
    net.settle();
    boolean lingered = !closed.isDone();
    net.loop.shutdownGracefully(0, 10, SECONDS).syncUninterruptibly();
    resume.complete(null);
    assertThat(lingered).isTrue();
    assertThat(closed.isSuccess()).isTrue();
  }

  @Test
  void aConnectOnAnEndedSessionIsRefused() {
    net.cut();
    ChannelFuture connect = net.client.handler(net.near).connect(ANYWHERE).awaitUninterruptibly();
    assertThat(connect.cause())
        .isInstanceOf(ConnectException.class)
        .hasCauseInstanceOf(SessionClosedException.class);
    assertThat(net.near.await("unregistered")).doesNotContain("active");
  }

  @Test
  void aPoolRedialsAfterItsSessionIsLost() {
    SocketAddress address =
        net.listen(
            initializer(
                parent -> parent.pipeline().addLast(SessionHandler.server(wire.config(), echo()))));
    SessionHandlerPool pool =
        SessionHandlerPool.of(
            net.sockets(), List.of(address), wire.config(), PoolConfig.defaults());
    Bootstrap client =
        new Bootstrap().group(net.loop).channelFactory(() -> new StreamSocketChannel(pool));
    assertEchoes(client);
    pool.session().syncUninterruptibly().getNow().abort().syncUninterruptibly();
    assertEchoes(client);
    pool.close().awaitUninterruptibly();
  }

  @Test
  void aConnectThatWaitsCanTimeOutOrBeCancelled() {
    SessionHandlerPool pool =
        SessionHandlerPool.of(net.sessionLoop, net.sessionLoop::newPromise, PoolConfig.defaults());
    Bootstrap client =
        new Bootstrap().group(net.loop).channelFactory(() -> new StreamSocketChannel(pool));
    Channel channel = client.clone().handler(net.near).register().syncUninterruptibly().channel();
    ChannelFuture waiting = channel.connect(ANYWHERE);
    assertThat(channel.pipeline().firstContext().connect(ANYWHERE).awaitUninterruptibly().cause())
        .isInstanceOf(ConnectionPendingException.class);
    assertThat(waiting.cancel(false)).isTrue();
    assertThat(net.near.await("unregistered")).doesNotContain("active");

    client.option(ChannelOption.CONNECT_TIMEOUT_MILLIS, 1).handler(net.far);
    assertThat(client.connect(ANYWHERE).awaitUninterruptibly().cause())
        .isInstanceOf(ConnectTimeoutException.class);
    assertThat(net.far.await("unregistered")).doesNotContain("active");
    pool.close().syncUninterruptibly();
  }

  @Test
  void severalServerChannelsShareASession() {
    Set<Channel> parents = ConcurrentHashMap.newKeySet();
    ChannelHandler accepted =
        initializer(
            channel -> {
              parents.add(channel.parent());
              channel.pipeline().addLast(echo());
            });
    net.bind(accepted);
    Channel first = net.listener;
    net.bind(accepted);
    for (int i = 0; i < 4; i++) {
      assertEchoes(net.client);
    }
    assertThat(parents).containsExactlyInAnyOrder(first, net.listener);
  }

  @Test
  void closingAServerChannelLeavesItsStreamsAndTheSessionToTheNext() {
    SocketChannel near = net.connect();
    net.listener.close().syncUninterruptibly();
    near.writeAndFlush(buffer(random(10)));
    assertThat(net.far.read(10)).isEqualTo(random(10));
    net.bind(echo());
    assertEchoes(net.client);
  }

  @Test
  void aSessionThatClosesRightAfterAWriteSucceededLosesNothing() {
    net.client.option(ChannelOption.ALLOW_HALF_CLOSURE, true);
    SocketChannel near = net.connect();
    near.writeAndFlush(buffer(random(1 << 20)))
        .addListener(
            written -> {
              near.close();
              net.clientSession.close();
            });
    assertThat(net.far.readAll()).isEqualTo(random(1 << 20));
    assertThat(net.far.exception()).isNull();
  }

  @Test
  void aChannelClosesWhenItsSessionsEventLoopShutsDown() {
    SocketChannel near = net.connect();
    net.sessionLoop.shutdownGracefully(0, 10, SECONDS).syncUninterruptibly();
    net.near.await("unregistered");
    net.far.await("unregistered");
    assertThat(near.isOpen()).isFalse();
  }

  /** Sockets do too, but not reliably in Netty's first 4.2 releases. */
  @Test
  void closesWhenItsEventLoopShutsDown() {
    EventLoop own = net.newLoop();
    net.client.clone(own).handler(net.near).connect(net.bind(net.far));
    net.near.channel();
    net.far.channel();
    own.shutdownGracefully(0, 10, SECONDS).syncUninterruptibly();
    assertThat(net.near.events()).endsWith("inactive", "unregistered");
    assertThat(net.far.readAll()).isEmpty();

    net.loop.shutdownGracefully(0, 10, SECONDS).syncUninterruptibly();
    assertThat(net.listener.closeFuture().isDone()).isTrue();
  }
}
