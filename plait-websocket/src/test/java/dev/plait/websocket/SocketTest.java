package dev.plait.websocket;

import static dev.plait.websocket.Frames.noise;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.config.Config;
import dev.plait.config.Protocol;
import dev.plait.netty.SessionHandler;
import dev.plait.netty.StreamChannel;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.util.concurrent.Future;
import java.net.ConnectException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.URI;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiConsumer;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SocketTest {
  static final URI PLAIN = URI.create("ws://localhost/mux");

  @AutoClose private final Loopback net = new Loopback();

  @ParameterizedTest
  @CsvSource({"YAMUX, true", "YAMUX, false", "SMUX1, true", "SMUX1, false"})
  void aCloseRightAfterAWriteDeliversIt(Protocol protocol, boolean fromClient) throws Exception {
    assertACloseDelivers(
        Config.builder().protocol(protocol).build(),
        fromClient,
        (client, server) ->
            net.dial(net.listen(serving(server)), WebSocketHandler.client(PLAIN, client)));
  }

  static void assertACloseDelivers(
      Config config, boolean fromClient, BiConsumer<SessionHandler, SessionHandler> connect)
      throws Exception {
    Collector inbound = new Collector();
    SessionHandler client = SessionHandler.client(config, inbound);
    SessionHandler server = SessionHandler.server(config, inbound);
    SessionHandler sender = fromClient ? client : server;
    Future<StreamChannel> open = sender.open(new Collector());
    connect.accept(client, server);
    byte[] bytes = noise(400_000);

    StreamChannel stream = open.get();
    stream.writeAndFlush(Unpooled.directBuffer().writeBytes(bytes));
    stream.close();
    sender.close().sync();

    assertThat(inbound.whole.get()).isEqualTo(bytes);
    assertThat((fromClient ? server : client).whenClosed().get())
        .hasMessageMatching(".*(closed by the peer|the peer closed the connection)");
  }

  @Test
  void aSessionThatIsFullStopsReadingAndLosesNothing() throws Exception {
    Config config = Config.builder().protocol(Protocol.SMUX1).memoryLimit(128 * 1024).build();
    Collector inbound = new Collector(false);
    SessionHandler client = SessionHandler.client(config);
    CompletableFuture<Channel> paused = new CompletableFuture<>();
    ChannelInboundHandlerAdapter watcher =
        new ChannelInboundHandlerAdapter() {
          @Override
          public void channelReadComplete(ChannelHandlerContext ctx) {
            ctx.fireChannelReadComplete();
            if (!ctx.channel().config().isAutoRead()) {
              paused.complete(ctx.channel());
            }
          }
        };
    int port = net.listen(watcher, serving(SessionHandler.server(config, inbound)));
    net.dial(port, WebSocketHandler.client(PLAIN, client));
    byte[] bytes = noise(2 << 20);
    StreamChannel stream = client.open(new Collector()).get();
    stream.writeAndFlush(Unpooled.wrappedBuffer(bytes));
    stream.close();
    Future<Void> closed = client.close();

    assertThat(paused.get().config().isAutoRead()).isFalse();
    inbound.stream.get().config().setAutoRead(true);

    assertThat(inbound.whole.get()).isEqualTo(bytes);
    closed.sync();
  }

  @Test
  void aRefusedConnectionFailsTheSession() throws Exception {
    SessionHandler session = SessionHandler.client(Config.defaults());
    Future<StreamChannel> open = session.open(new Collector());
    try (Socket notListening = new Socket()) {
      notListening.bind(new InetSocketAddress(Loopback.HOST, 0));

      net.dial(notListening.getLocalPort(), WebSocketHandler.client(PLAIN, session));

      assertThat(session.whenClosed().get()).hasCauseInstanceOf(ConnectException.class);
    }
    assertThat(open.await().cause()).hasMessageContaining("upgrade failed: ");
  }

  @Test
  void theCodeForAViolationReachesAPeerThatIsStillSending() throws Exception {
    SessionHandler server = SessionHandler.server(Config.defaults());
    try (Socket peer = new Socket(Loopback.HOST, net.listen(serving(server)))) {
      peer.getOutputStream().write(Wire.http(Wire.REQUEST));
      peer.getOutputStream().write(Frames.frame(0x81, true, noise(1 << 20)));

      assertThat(peer.getInputStream().readAllBytes()).endsWith(Frames.hex("8802 03eb"));
    }
    assertThat(server.whenClosed().get()).hasMessageContaining("text message");
  }

  static WebSocketHandler serving(SessionHandler session) {
    return WebSocketHandler.server("/mux", session);
  }
}
