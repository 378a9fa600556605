package dev.plait.websocket;

import static dev.plait.websocket.Frames.BINARY;
import static dev.plait.websocket.Frames.frame;
import static dev.plait.websocket.Frames.hex;
import static dev.plait.websocket.Wire.REQUEST;
import static dev.plait.websocket.Wire.http;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import dev.plait.config.Config;
import dev.plait.error.ConnectionLostException;
import dev.plait.netty.SessionHandler;
import dev.plait.netty.StreamChannel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.handler.codec.http.HttpContentCompressor;
import io.netty.handler.codec.http.HttpObjectAggregator;
import io.netty.handler.codec.http.HttpRequest;
import io.netty.handler.codec.http.HttpRequestDecoder;
import io.netty.handler.codec.http.HttpResponseEncoder;
import io.netty.handler.codec.http.HttpServerCodec;
import io.netty.util.concurrent.Future;
import java.net.URI;
import java.security.MessageDigest;
import java.util.Base64;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class UpgradeTest {
  private static final URI ADDRESS = URI.create("ws://example.com:81/SECRET?token=SECRET");
  private static final String RESPONSE =
      """
      HTTP/1.1 101 Switching Protocols
      Connection: Upgrade
      Upgrade: websocket
      Sec-WebSocket-Accept: PROOF
      Set-Cookie: SECRET

      """;

  /** A yamux frame that opens stream 2, brings "hi" and ends it. */
  private static final byte[] GREETING = hex("0000 0005 00000002 00000002 6869");

  @AutoClose private final Wire wire = new Wire();
  private final Collector inbound = new Collector();
  private final SessionHandler session = SessionHandler.client(Config.defaults(), inbound);
  private final Future<StreamChannel> open = session.open(new Collector());
  private WebSocketHandler handler;

  @Test
  void aClientSendsItsHeadersAndNothingElseUntilTheResponse() {
    add(client().header("Authorization", "Bearer x").subprotocol("yamux"));

    assertThat(wire.sentText())
        .startsWith("GET /SECRET?token=SECRET HTTP/1.1\r\n")
        .containsIgnoringCase("\nhost: example.com:81\r")
        .containsIgnoringCase("\nauthorization: Bearer x\r")
        .containsIgnoringCase("\nsec-websocket-protocol: yamux\r")
        .doesNotContainIgnoringCase("origin")
        .endsWith("\r\n\r\n");
    assertThat(open.isDone()).isFalse();
    assertThat(handler.whenUpgraded().isDone()).isFalse();
  }

  @Test
  void aClientMayNameItsOriginAndHost() {
    add(client().header("Origin", "https://a.example").header("Host", "b.example"));

    assertThat(wire.sentText().lines().filter(line -> line.contains("example")))
        .containsExactlyInAnyOrder("Origin: https://a.example", "Host: b.example");
  }

  @Test
  void aClientKeepsTheBytesBehindTheResponse() throws Exception {
    add(client());

    wire.receive(
        http("HTTP/1.1 103 Early Hints\n\n" + proven(RESPONSE)), frame(BINARY, false, GREETING));

    assertUpgraded();
  }

  @ParameterizedTest
  @CsvSource({
    "101 Switching Protocols, 404 SECRET, the server answered 404 Not Found",
    "101 Switching Protocols, 401 SECRET, the server answered 401 Unauthorized",
    "101 Switching Protocols, 302 SECRET, the server answered 302 Found",
    "HTTP/1.1 101, SSH-2.0-SECRET, is not HTTP",
    "PROOF, SECRET, Sec-WebSocket-Accept header is wrong",
    "websocket, h2c, Sec-WebSocket-Accept header is wrong",
    "Set-Cookie, Sec-WebSocket-Extensions, an extension that was not offered",
    "Set-Cookie, Sec-WebSocket-Protocol, a subprotocol that was not offered"
  })
  void aClientNamesABadResponse(String good, String bad, String words) throws Exception {
    add(client());

    wire.receive(http(proven(RESPONSE.replace(good, bad))));

    assertFailed(words);
  }

  @Test
  void aClientInsistsOnItsSubprotocol() throws Exception {
    add(client().subprotocol("yamux"));

    wire.receive(http(proven(RESPONSE)));

    assertFailed("did not pick the subprotocol");
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void anUpgradeTimesOut(boolean asClient) {
    add(asClient ? client() : server());
    wire.pass(9_999);
    assertThat(open.isDone()).isFalse();

    wire.pass(1);

    assertFailed("within 10000 ms (handshakeTimeout)");
  }

  @Test
  void aHangUpIsNamed() {
    add(client());
    wire.hangUp();
    assertFailed("the peer closed the connection");
  }

  @Test
  void closingTheChannelGivesUp() {
    add(client());
    wire.channel.close();
    assertFailed("this end closed the channel");
  }

  @Test
  void wssSendsNothingWithoutTls() {
    add(WebSocketHandler.client(URI.create("wss://example.com/SECRET"), session));

    assertThat(wire.sent()).isEmpty();
    assertFailed("needs an SslHandler");
  }

  @ParameterizedTest
  @CsvSource({
    "Authorization, Authorization",
    "GET /mux, GET http://example.com/mux",
    "Authorization: SECRET, Origin: https://EXAMPLE.com",
    "Authorization: SECRET, Origin: https://friend.example:8443",
    "Authorization: SECRET, Sec-WebSocket-Extensions: permessage-deflate"
  })
  void aServerUpgradesAndKeepsTheBytesBehindTheRequest(String usual, String other) {
    add(server().allowOrigin("https://Friend.example:8443").header("Server", "test"));

    wire.receive(http(REQUEST.replace(usual, other)), frame(BINARY, true, GREETING));

    assertThat(wire.sentText())
        .startsWith("HTTP/1.1 101 ")
        .contains(": s3pPLMBiTxaQ9kYGzzhZRbK+xOo=\r\n", "Server: test\r\n")
        .doesNotContain("deflate");
    assertUpgraded();
  }

  @Test
  void aServerPicksItsSubprotocol() {
    add(server().subprotocol("yamux"));

    wire.receive(http(REQUEST.replace("Authorization:", "Sec-WebSocket-Protocol: a, yamux,")));

    assertThat(wire.sentText()).containsIgnoringCase("\nsec-websocket-protocol: yamux\r");
  }

  @ParameterizedTest
  @CsvSource({
    "/mux, /mux/SECRET, 404, another path",
    "GET, POST, 405, not a GET",
    "HTTP/1.1, SECRET, 400, not HTTP",
    "HTTP/1.1, HTTP/1.0, 426, no HTTP/1.1 upgrade",
    "Upgrade: WebSocket, Accept: */*, 426, no HTTP/1.1 upgrade",
    "Version: 13, Version: 8, 426, version 13",
    "ZQ==, SECRET, 400, Sec-WebSocket-Key",
    "Authorization: SECRET, Content-Length: 5, 400, has a body",
    "Authorization: SECRET, Origin: https://SECRET.example.com, 403, Origin",
    "Authorization: SECRET, Origin: https://example.com:444, 403, Origin",
    "Authorization: SECRET, Origin: null, 403, Origin",
    "Authorization, Sec-WebSocket-Protocol, 400, subprotocol"
  })
  void aServerRefusesABadRequest(String good, String bad, int status, String words) {
    add(server().subprotocol("yamux"));

    wire.receive(http(REQUEST.replace(good, bad)));

    assertThat(wire.sentText()).startsWith("HTTP/1.1 " + status).doesNotContain("SECRET");
    assertFailed(words);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void anHttpServerHandsOverARequest(boolean aggregating) {
    if (aggregating) {
      wire.add(new HttpServerCodec(), new HttpContentCompressor(), new HttpObjectAggregator(99));
    } else {
      wire.add(new HttpRequestDecoder(), new HttpResponseEncoder());
    }
    wire.add(
        new SimpleChannelInboundHandler<HttpRequest>() {
          @Override
          protected void channelRead0(ChannelHandlerContext ctx, HttpRequest request) {
            handler = WebSocketHandler.accept(request, session);
            ctx.pipeline().replace(this, null, handler);
          }
        });

    wire.receive(http(REQUEST), frame(BINARY, true, GREETING));

    assertThat(wire.sentText()).startsWith("HTTP/1.1 101 ");
    assertThat(wire.channel.pipeline().names()).noneMatch(name -> name.startsWith("Http"));
    assertUpgraded();
  }

  @ParameterizedTest
  @ValueSource(strings = {"http://a/SECRET", "ws:/SECRET", "ws://me:SECRET@a/", "ws://a/#SECRET"})
  void aBadUriIsNotQuoted(String uri) {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> WebSocketHandler.client(URI.create(uri), session))
        .withMessageNotContaining("SECRET");
  }

  @Test
  void settingsAreChecked() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> client().header("Cookie", "SECRET\r\nX: y"))
        .withMessageNotContaining("SECRET");
    assertThatIllegalArgumentException().isThrownBy(() -> client().header("Upgrade", "h2c"));
    assertThatIllegalArgumentException().isThrownBy(() -> client().subprotocol("a, b"));
    assertThatIllegalArgumentException().isThrownBy(() -> server().allowOrigin("example.com"));
    assertThatIllegalArgumentException().isThrownBy(() -> WebSocketHandler.server("a", session));
    add(client());
    assertThatIllegalStateException().isThrownBy(() -> handler.header("Late", "yes"));
  }

  private WebSocketHandler client() {
    return WebSocketHandler.client(ADDRESS, session);
  }

  private WebSocketHandler server() {
    return WebSocketHandler.server("/mux", session);
  }

  private void add(WebSocketHandler added) {
    handler = added;
    wire.add(added);
  }

  private String proven(String response) throws Exception {
    String key = wire.sentText().replaceAll("(?is).*sec-websocket-key: (\\S+).*", "$1");
    byte[] salted = (key + "258EAFA5-E914-47DA-95CA-C5AB0DC85B11").getBytes(UTF_8);
    byte[] proof = MessageDigest.getInstance("SHA-1").digest(salted);
    return response.replace("PROOF", Base64.getEncoder().encodeToString(proof));
  }

  private void assertUpgraded() {
    assertThat(handler.whenUpgraded().isSuccess()).isTrue();
    assertThat(open.isSuccess()).isTrue();
    assertThat(inbound.whole.getNow(null)).asString(UTF_8).isEqualTo("hi");
    wire.pass(10_000);
    assertThat(session.closeCause()).as("the end, once handshakeTimeout has passed").isEmpty();
  }

  private void assertFailed(String words) {
    wire.pass(0);
    assertThat(session.whenClosed().getNow())
        .isInstanceOf(ConnectionLostException.class)
        .hasMessageStartingWith("the WebSocket upgrade failed: ")
        .hasMessageContaining(words)
        .hasMessageNotContaining("SECRET")
        .hasNoCause()
        .isSameAs(handler.whenUpgraded().cause());
    assertThat(open.cause()).hasMessageContaining(words);
    assertThat(wire.channel.isOpen()).isFalse();
  }
}
