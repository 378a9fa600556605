package dev.plait.netty;

import static dev.plait.netty.Handlers.buffer;
import static dev.plait.netty.Handlers.echo;
import static dev.plait.netty.Handlers.initializer;
import static dev.plait.netty.Handlers.random;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.config.Config;
import dev.plait.config.Protocol;
import dev.plait.error.ConnectionLostException;
import dev.plait.error.SessionClosedException;
import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandler;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.nio.NioEventLoopGroup;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.util.concurrent.EventExecutor;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketAddress;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What needs real sockets and threads. */
class SocketTest {
  private static final InetSocketAddress LOOPBACK =
      new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);

  @SuppressWarnings("deprecation") // These tests also run on Netty 4.1, which has no other group.
  private final EventLoopGroup group = new NioEventLoopGroup(2);

  @AfterEach
  void stop() throws Exception {
    for (EventExecutor loop : group) {
      // From a task, since then Netty's first 4.2 releases leave their sockets open.
      if (!loop.isShuttingDown()) {
        loop.execute(() -> loop.shutdownGracefully(0, 10, SECONDS));
      }
    }
    group.terminationFuture().sync();
  }

  private Channel connect(ChannelHandler client, ChannelHandler server) throws Exception {
    Channel listener =
        new ServerBootstrap()
            .group(group)
            .channel(NioServerSocketChannel.class)
            .childHandler(initializer(channel -> channel.pipeline().addLast(server)))
            .bind(LOOPBACK)
            .sync()
            .channel();
    return connect(client, listener.localAddress());
  }

  private Channel connect(ChannelHandler client, SocketAddress server) throws Exception {
    return new Bootstrap()
        .group(group)
        .channel(NioSocketChannel.class)
        .handler(client)
        .connect(server)
        .sync()
        .channel();
  }

  private static void assertEchoes(StreamChannel stream, Recorder reply, int length)
      throws Exception {
    byte[] sent = random(length);
    stream.write(buffer(sent));
    stream.shutdownOutput().sync();
    assertThat(reply.readAll()).isEqualTo(sent);
  }

  @ParameterizedTest
  @EnumSource
  void echoesMoreThanTheWindow(Protocol protocol) throws Exception {
    Config config = Config.builder().protocol(protocol).build();
    SessionHandler client = SessionHandler.client(config);
    connect(client, SessionHandler.server(config, echo()));
    Recorder reply = new Recorder();
    assertEchoes(client.open(reply).get(), reply, 5_000_000);
  }

  @ParameterizedTest
  @EnumSource
  void closingChildAndParentAtOnceDeliversTheWrite(Protocol protocol) throws Exception {
    Config config = Config.builder().protocol(protocol).build();
    SessionHandler client = SessionHandler.client(config);
    Recorder received = new Recorder();
    Channel parent = connect(client, SessionHandler.server(config, received));
    byte[] sent = random(3_000_000);

    StreamChannel stream = client.open(new Recorder()).get();
    stream.writeAndFlush(buffer(sent));
    stream.close();
    parent.close().sync();

    assertThat(received.readAll()).isEqualTo(sent);
    assertThat(client.whenClosed().get()).isExactlyInstanceOf(SessionClosedException.class);
  }

  @Test
  void joinsAChannelThatIsAlreadyActive() throws Exception {
    Config config = Config.defaults();
    Channel parent = connect(initializer(channel -> {}), SessionHandler.server(config, echo()));
    SessionHandler client = SessionHandler.client(config);
    parent.pipeline().addLast(client);
    Recorder reply = new Recorder();
    assertEchoes(client.open(reply).get(), reply, 100_000);
  }

  @Test
  void servesNettysOwnBootstraps() throws Exception {
    StreamServerChannel listener = new StreamServerChannel();
    SessionHandler client = SessionHandler.client(Config.defaults());
    connect(client, SessionHandler.server(Config.defaults(), listener));
    Recorder reply = new Recorder();
    Channel stream =
        new Bootstrap()
            .group(group)
            .channelFactory(client::newChannel)
            .handler(reply)
            .connect(LOOPBACK)
            .sync()
            .channel();
    client.ping().sync();

    new ServerBootstrap()
        .group(group)
        .channelFactory(() -> listener)
        .childHandler(echo())
        .bind(LOOPBACK)
        .sync();

    assertEchoes((StreamChannel) stream, reply, 100_000);
  }

  @Test
  void aResetThatAWriteMeetsFirstIsNamedAsTheCause() throws Exception {
    SessionHandler client = SessionHandler.client(Config.defaults());
    try (ServerSocket listener = new ServerSocket(0, 1, LOOPBACK.getAddress())) {
      Channel parent = connect(client, listener.getLocalSocketAddress());
      Socket peer = listener.accept();
      peer.setSoLinger(true, 0);
      // In one task, so that the loop writes before it next reads.
      parent
          .eventLoop()
          .submit(
              () -> {
                peer.close();
                return client.ping();
              })
          .get();
    }

    SessionClosedException cause = client.whenClosed().get();
    assertThat(cause).isInstanceOf(ConnectionLostException.class).cause().hasNoCause();
    assertThat(cause).hasMessageEndingWith(cause.getCause().getMessage());
  }

  @Test
  void stoppingTheEventLoopEndsASessionThatHasPausedReading() throws Exception {
    Config config = Config.builder().protocol(Protocol.SMUX1).memoryLimit(128 * 1024).build();
    SessionHandler client = SessionHandler.client(config);
    SessionHandler server =
        SessionHandler.server(config, initializer(stream -> stream.config().setAutoRead(false)));
    connect(client, server);
    client.open(new Recorder()).get().writeAndFlush(buffer(random(1_000_000)));
    while (server.stats().get().blockedOnReader().isZero()) {
      Thread.sleep(1);
    }

    stop();

    assertThat(server.whenClosed().isDone()).isTrue();
  }

  @Test
  void stoppingTheEventLoopFailsTheStreamsAndKeepsTheStats() throws Exception {
    SessionHandler client = SessionHandler.client(Config.defaults());
    connect(client, SessionHandler.server(Config.defaults(), echo()));
    Recorder reply = new Recorder();
    client.open(reply).sync();

    stop();

    assertThatThrownBy(reply::readAll).isInstanceOf(SessionClosedException.class);
    assertThat(client.whenClosed().isDone()).isTrue();
    assertThat(client.stats().get().streamsOpened()).isEqualTo(1);
    assertThat(client.open(new Recorder()).cause()).isInstanceOf(SessionClosedException.class);
  }
}
