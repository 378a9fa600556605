package dev.plait.websocket;

import static dev.plait.websocket.Frames.BINARY;
import static dev.plait.websocket.Frames.CLOSE;
import static dev.plait.websocket.Frames.PING;
import static dev.plait.websocket.Frames.frame;
import static dev.plait.websocket.Frames.hex;
import static dev.plait.websocket.Frames.join;
import static dev.plait.websocket.Frames.noise;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.config.Config;
import dev.plait.config.Protocol;
import dev.plait.error.ConnectionLostException;
import dev.plait.error.ProtocolViolationException;
import dev.plait.error.SessionClosedException;
import dev.plait.netty.SessionHandler;
import dev.plait.netty.StreamChannel;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.util.concurrent.Future;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A yamux server after its upgrade. */
class CarrierTest {
  /** Opens stream 1, brings three bytes and ends it. */
  private static final byte[] STREAM = hex("0000 0005 00000001 00000003 010203");

  private static final byte[] GO_AWAY = hex("0003 0000 00000000 00000000");

  @AutoClose private final Wire wire = new Wire();
  private final Collector inbound = new Collector();
  private final SessionHandler session = SessionHandler.server(Config.defaults(), inbound);

  @BeforeEach
  void upgrade() {
    wire.add(WebSocketHandler.server("/mux", session));
    wire.receive(Wire.http(Wire.REQUEST));
    assertThat(wire.sentText()).startsWith("HTTP/1.1 101 ");
  }

  @Test
  void aStreamGetsItsBytesLongBeforeTheirFrameEnds() {
    wire.receive(hex("82ff 0000010000000000 00000000"), STREAM);

    assertThat(inbound.whole.getNow(null)).containsExactly(1, 2, 3);
  }

  @Test
  void tinyMessagesOfOneReadAreJoined() {
    List<Object> reads = new ArrayList<>();
    wire.channel
        .pipeline()
        .addBefore(
            wire.channel.pipeline().context(session).name(),
            null,
            new ChannelInboundHandlerAdapter() {
              @Override
              public void channelRead(ChannelHandlerContext ctx, Object bytes) {
                reads.add(bytes);
                ctx.fireChannelRead(bytes);
              }
            });
    byte[] messages = {};
    for (byte each : STREAM) {
      messages = join(messages, frame(BINARY, true, new byte[] {each}));
    }

    wire.channel.writeInbound(Unpooled.wrappedBuffer(messages).asReadOnly());
    wire.pass(0);

    assertThat(reads).hasSize(1);
    assertThat(inbound.whole.getNow(null)).containsExactly(1, 2, 3);
  }

  @Test
  void aLargeWriteIsCutIntoMessagesThatAnyPeerTakes() {
    byte[] first = noise(32 * 1024);

    Future<?> written = wire.channel.writeAndFlush(Unpooled.wrappedBuffer(join(first, noise(7))));

    assertThat(wire.sent())
        .isEqualTo(join(frame(BINARY, false, first), frame(BINARY, false, noise(7))));
    assertThat(written.isSuccess()).isTrue();
  }

  @Test
  void everyPingIsAnsweredWhileThePeerReads() {
    wire.receive(frame(PING, true, hex("01")), frame(PING, true, hex("0203")));

    assertThat(wire.sent()).isEqualTo(hex("8a01 01 8a02 0203"));
  }

  @Test
  void onlyTheLatestPingWaitsWhileThePeerDoesNotRead() {
    wire.setReading(false);
    for (int i = 1; i <= 100; i++) {
      wire.receive(frame(PING, true, new byte[] {(byte) i}));
    }
    assertThat(wire.sent()).isEqualTo(hex("8a01 01"));

    wire.setReading(true);

    assertThat(wire.sent()).isEqualTo(hex("8a01 64"));
  }

  @Test
  void anOrderlyCloseEndsWithCloseAndWaitsForThePeers() {
    Future<Void> closed = session.close();
    assertThat(wire.sent()).endsWith(join(frame(BINARY, false, GO_AWAY), hex("8802 03e8")));
    assertThat(wire.channel.isOpen()).isTrue();

    wire.receive(frame(PING, true, hex("01")), frame(CLOSE, true, hex("03e8")));

    assertThat(closed.isSuccess()).isTrue();
    assertThat(wire.channel.isOpen()).isFalse();
    assertThat(wire.sent()).isEmpty();
  }

  @Test
  void theWaitForThePeersCloseIsBounded() {
    session.drain();
    assertThat(wire.sent()).endsWith(hex("8802 03e8"));
    assertThat(wire.channel.isOpen()).isTrue();

    wire.pass(1000);

    assertEnded(SessionClosedException.class, "drained by this end");
  }

  @Test
  void smux2SendsCloseOnlyOnceThePeerHasReadEverything() {
    SessionHandler smux = SessionHandler.server(Config.builder().protocol(Protocol.SMUX2).build());
    try (Wire link = new Wire()) {
      link.add(WebSocketHandler.server("/mux", smux));
      link.receive(Wire.http(Wire.REQUEST));
      StreamChannel stream = smux.open(new Collector()).getNow();
      stream.writeAndFlush(Unpooled.wrappedBuffer(noise(5)));
      Future<Void> closed = link.channel.pipeline().close();
      link.pass(0);
      link.pass(2000);
      assertThat(link.sent()).endsWith(noise(5));

      link.receive(frame(BINARY, true, hex("0204 0800 02000000 05000000 00000100")));
      link.pass(0);
      assertThat(link.sent()).isEqualTo(hex("8802 03e8"));
      assertThat(closed.isDone()).isFalse();

      link.receive(frame(CLOSE, true, hex("03e8")));
      assertThat(closed.isSuccess()).isTrue();
    }
  }

  @ParameterizedTest
  @CsvSource({"03e8", "''"})
  void thePeersOrderlyCloseFollowsItsBytesAndIsAnswered(String code) {
    wire.receive(frame(BINARY, true, join(STREAM, GO_AWAY)), frame(CLOSE, true, hex(code)));

    assertThat(inbound.whole.getNow(null)).containsExactly(1, 2, 3);
    assertThat(wire.sent()).endsWith(frame(CLOSE, false, hex(code)));
    assertEnded(SessionClosedException.class, "closed by the peer");
  }

  @Test
  void anotherCodeShowsInTheCause() {
    wire.receive(
        frame(BINARY, true, join(STREAM, GO_AWAY)), frame(CLOSE, true, hex("0fa1 6e0a6f")));

    assertThat(inbound.whole.getNow(null)).containsExactly(1, 2, 3);
    assertThat(wire.sent()).endsWith(hex("8802 0fa1"));
    assertEnded(ConnectionLostException.class, "closed the WebSocket with code 4001: n?o");
  }

  @Test
  void anAnswerThatThePeerDoesNotReadIsGivenUp() {
    wire.setReading(false);
    wire.receive(frame(CLOSE, true, hex("03e9")));
    assertThat(wire.channel.isOpen()).isTrue();

    wire.pass(1000);

    assertEnded(ConnectionLostException.class, "code 1001");
  }

  @ParameterizedTest
  @CsvSource({
    "8180 00000000, 03eb, text message",
    "8200, 03ea, unmasked",
    "828c 00000000 ffffffffffffffffffffffff, 03ea, yamux"
  })
  void aViolationIsNamedAndAnsweredWithItsCode(String bytes, String code, String words) {
    wire.receive(hex(bytes));
    wire.pass(1000);

    assertThat(wire.sent()).endsWith(hex("8802" + code));
    assertEnded(ProtocolViolationException.class, words);
  }

  @Test
  void anAbortSaysGoingAwayAndDoesNotWait() {
    wire.setReading(false);

    session.abort();

    assertThat(wire.sent()).isEqualTo(hex("8802 03e9"));
    assertEnded(SessionClosedException.class, "aborted");
  }

  @Test
  void aHangUpInsideAMessageIsNoCleanEnd() {
    wire.receive(frame(0x02, true, STREAM));

    wire.hangUp();

    assertEnded(ConnectionLostException.class, "in the middle of a WebSocket message");
  }

  private void assertEnded(Class<?> type, String words) {
    assertThat(session.whenClosed().getNow()).isExactlyInstanceOf(type).hasMessageContaining(words);
    assertThat(wire.channel.isOpen()).isFalse();
  }
}
