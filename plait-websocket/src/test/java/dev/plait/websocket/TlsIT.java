package dev.plait.websocket;

import static dev.plait.websocket.SocketTest.PLAIN;
import static dev.plait.websocket.SocketTest.assertACloseDelivers;
import static dev.plait.websocket.SocketTest.serving;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.config.Config;
import dev.plait.config.Protocol;
import dev.plait.error.ConnectionLostException;
import dev.plait.netty.SessionHandler;
import dev.plait.secure.Encryption;
import io.netty.handler.ssl.SslHandler;
import java.net.URI;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** TLS around the WebSocket and inside it. Its keys take too long to make for every build. */
class TlsIT {
  private static final URI SECURE = URI.create("wss://localhost/mux");
  private static final Encryption KEYS = Encryption.secret("a password for these tests");

  @AutoClose private final Loopback net = new Loopback();

  @ParameterizedTest
  @CsvSource({
    "YAMUX, true, false, false",
    "SMUX1, true, false, true",
    "YAMUX, false, true, true",
    "YAMUX, true, true, true",
    "SMUX2, true, true, false"
  })
  void aCloseRightAfterAWriteDeliversIt(
      Protocol protocol, boolean wss, boolean encrypted, boolean fromClient) throws Exception {
    Config.Builder settings = Config.builder().protocol(protocol);
    SslHandler clientTls = new SslHandler(KEYS.newClientEngine(null));
    SslHandler serverTls = new SslHandler(KEYS.newServerEngine());
    assertACloseDelivers(
        (encrypted ? settings.encryption(KEYS) : settings).build(),
        fromClient,
        (client, server) -> {
          if (wss) {
            int port = net.listen(serverTls, serving(server));
            net.dial(port, clientTls, WebSocketHandler.client(SECURE, client));
          } else {
            net.dial(net.listen(serving(server)), WebSocketHandler.client(PLAIN, client));
          }
        });
  }

  @Test
  void aRefusalIsNotTakenForAFailureOfTheEncryption() throws Exception {
    SessionHandler client = SessionHandler.client(Config.builder().encryption(KEYS).build());
    SessionHandler server = SessionHandler.server(client.config());

    net.dial(
        net.listen(WebSocketHandler.server("/other", server)),
        WebSocketHandler.client(PLAIN, client));

    assertThat(client.handshakeFuture().await().cause()).hasMessageEndingWith("404 Not Found");
    assertThat(server.whenClosed().get()).hasMessageContaining("another path");
  }

  @Test
  void aPlainRequestToATlsServerIsNotQuoted() throws Exception {
    SessionHandler client = SessionHandler.client(Config.defaults());
    SessionHandler server = SessionHandler.server(Config.defaults());
    int port = net.listen(new SslHandler(KEYS.newServerEngine()), serving(server));

    net.dial(port, WebSocketHandler.client(PLAIN, client));

    assertThat(server.whenClosed().get()).hasMessageEndingWith("does not speak TLS").hasNoCause();
    assertThat(client.whenClosed().get()).isInstanceOf(ConnectionLostException.class);
  }
}
