package dev.plait.websocket;

import static dev.plait.websocket.GoPeer.pattern;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.config.Config;
import dev.plait.config.Protocol;
import dev.plait.netty.SessionHandler;
import dev.plait.netty.StreamChannel;
import io.netty.buffer.Unpooled;
import io.netty.util.concurrent.Future;
import java.io.IOException;
import java.net.URI;
import java.util.Locale;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Against hashicorp/yamux and xtaci/smux over github.com/coder/websocket, in both roles. */
@ParameterizedClass(name = "Plait is the {0}")
@ValueSource(strings = {"client", "server"})
class GoWebSocketIT {
  private static final int MIB = 1 << 20;

  @Parameter String role;
  @AutoClose private final Loopback net = new Loopback();
  private final Collector inbound = new Collector();
  private SessionHandler session;
  private GoPeer go;

  @BeforeAll
  static void buildThePeer() throws Exception {
    GoPeer.build();
  }

  @AfterEach
  void stopThePeer() {
    if (go != null) {
      go.close();
    }
  }

  @Test
  void aReplyComesInMessagesOfManyMebibytes() throws Exception {
    // hashicorp/yamux writes as much at once as the window allows.
    connect(Config.builder().initialWindow(24 * MIB));
    Collector reply = new Collector();
    StreamChannel stream = session.open(reply).get();
    stream.writeAndFlush(Unpooled.wrappedBuffer(pattern(1, 3 * MIB)));
    stream.shutdownOutput();
    go.ask("accept 1");
    assertThat(go.ask("read-to-end 1")).isEqualTo(3 * MIB);

    go.ask("write-once 1 " + 40 * MIB);
    go.ask("close 1");

    assertThat(reply.whole.get()).isEqualTo(pattern(1, 40 * MIB));
    assertThat(go.ask("ws-largest")).isGreaterThan(16 * MIB);
    go.ask("ws-ping");
    session.close().sync();
    assertThat(go.ask("ws-close-code")).isEqualTo(1000);
  }

  @ParameterizedTest
  @EnumSource
  void goReadsAllThatPlaitWroteBeforeItsClose(Protocol protocol) throws Exception {
    connect(Config.builder().protocol(protocol));
    StreamChannel stream = session.open(new Collector()).get();
    go.ask("accept 2");

    stream.writeAndFlush(Unpooled.wrappedBuffer(pattern(2, 8 * MIB)));
    stream.close();
    Future<Void> closed = session.close();

    assertThat(go.ask("read 2 " + 8 * MIB)).isEqualTo(8 * MIB);
    if (protocol == Protocol.SMUX2) {
      // Go does not report its last reads, so its end of the stream has to stand for them.
      go.ask("close 2");
    }
    closed.sync();
    assertThat(go.ask("ws-close-code")).isEqualTo(1000);
  }

  /** Go's smux 2 fails a read that it cannot report, so an early Close frame would lose bytes. */
  @Test
  void aLateReaderOnSmux2StillGetsEverything() throws Exception {
    connect(Config.builder().protocol(Protocol.SMUX2));
    StreamChannel stream = session.open(new Collector()).get();
    go.ask("accept 4");
    stream.writeAndFlush(Unpooled.wrappedBuffer(pattern(4, 60_000))).sync();
    stream.close();
    Future<Void> closed = session.close();
    session.stats().sync();

    go.ask("ws-ping");

    assertThat(go.ask("read-to-end 4")).isEqualTo(60_000);
    go.ask("close 4");
    closed.sync();
    assertThat(go.ask("ws-close-code")).isEqualTo(1000);
  }

  @ParameterizedTest
  @EnumSource
  void plaitReadsAllThatGoWroteBeforeItsClose(Protocol protocol) throws Exception {
    connect(Config.builder().protocol(protocol));

    go.ask("open 3");
    go.ask("write-once 3 " + 8 * MIB);
    go.ask("close 3");
    go.ask("close-session");

    assertThat(inbound.whole.get()).isEqualTo(pattern(3, 8 * MIB));
    assertThat(session.whenClosed().get()).hasMessage("the peer closed the connection");
  }

  @Test
  void gosCloseCodeShowsInTheCause() throws Exception {
    connect(Config.builder());

    go.ask("ws-close 4004");

    assertThat(session.whenClosed().get()).hasMessageEndingWith("code 4004: told to");
  }

  @Test
  void anAbortIsGoingAway() throws Exception {
    connect(Config.builder());

    session.abort().sync();

    assertThat(go.ask("ws-close-code")).isEqualTo(1001);
  }

  private void connect(Config.Builder settings) throws IOException {
    Config config = settings.build();
    String protocol = config.protocol().name().toLowerCase(Locale.ROOT);
    if (role.equals("client")) {
      session = SessionHandler.client(config, inbound);
      go = new GoPeer(protocol, "--listen", 0);
      int port = go.port();
      net.dial(port, WebSocketHandler.client(URI.create("ws://localhost:" + port), session));
    } else {
      session = SessionHandler.server(config, inbound);
      go = new GoPeer(protocol, "--connect", net.listen(WebSocketHandler.server("/", session)));
    }
  }
}
