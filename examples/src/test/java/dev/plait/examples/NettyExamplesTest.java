package dev.plait.examples;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.config.Config;
import dev.plait.netty.SessionHandler;
import io.netty.channel.Channel;
import java.net.InetSocketAddress;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class NettyExamplesTest {
  /** Several windows' worth, and no part like another. */
  static final String LONG_TEXT =
      IntStream.range(0, 200_000).mapToObj(Integer::toString).collect(Collectors.joining(" "));

  @Test
  void theTourEchoesPingsAndDrains() throws Exception {
    assertThat(String.join("|", Printed.by(NettyTour::main)))
        .matches("hello\\|round trip: PT[0-9.]+S\\|opened: 1");
  }

  @Test
  void theEndThatDialledServesGrpc() throws Exception {
    assertThat(Printed.by(GrpcBehindNat::main))
        .containsExactly("hello, hub", "ONE", "TWO", "THREE", "the call is complete");
  }

  @Test
  void okHttpKeepsAStreamAliveAndOpensAnother() throws Exception {
    assertThat(Printed.by(HttpOverStreams::main))
        .containsExactly(
            "200 /first on stream 1", "200 /again on stream 1", "200 /anew on stream 3");
  }

  @Test
  void aSessionRunsAboveSslHandler() throws Exception {
    assertThat(Printed.by(AboveSslHandler::main)).containsExactly("hello over TLSv1.3");
  }

  @Test
  void aSessionRunsOverAWebSocket() throws Exception {
    assertThat(Printed.by(OverWebSocket::main))
        .containsExactly("hello, WebSocket", "hello, HTTP server");
  }

  @Test
  void aWebSocketCarriesMoreThanAWindow() throws Exception {
    try (NettyLoopback netty = new NettyLoopback()) {
      InetSocketAddress address = netty.listen(OverWebSocket::serve);
      SessionHandler session = SessionHandler.client(Config.defaults());
      Channel connection =
          netty.dial(address, pipeline -> OverWebSocket.connect(pipeline, address, session));
      assertThat(Exchange.over(session, LONG_TEXT).getBytes(UTF_8))
          .isEqualTo(LONG_TEXT.getBytes(UTF_8));
      connection.close().sync();
    }
  }
}
