package dev.plait.cli.tunnel;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import dev.plait.Session;
import dev.plait.Stream;
import dev.plait.cli.common.HostPort;
import dev.plait.cli.common.Threads;
import dev.plait.cli.tunnel.Header.Kind;
import dev.plait.cli.tunnel.Rig.Mode;
import dev.plait.config.Protocol;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The header's format, and each end against a peer that speaks it by hand. */
class HeaderTest extends WithRig {
  @Test
  void theFormatIsAsDocumented() throws IOException {
    byte[] bytes = hex("50 4c 01 02 0000 1538 02 6462");
    Header header = Header.naming(Kind.CONNECT, 0, new HostPort("db", 5432));
    assertThat(ByteBufUtil.getBytes(header.encode())).isEqualTo(bytes);
    assertThat(Header.decode(Unpooled.wrappedBuffer(bytes))).isEqualTo(header);
    for (int cut = 0; cut < bytes.length; cut++) {
      assertThat(Header.decode(Unpooled.wrappedBuffer(bytes, 0, cut))).isNull();
    }
  }

  @Test
  void smuxCarriesRecordsWhichMayBeCutAnywhere() throws Exception {
    rig.config.protocol(Protocol.SMUX2).maxFrameSize(1);
    Stream stream = greetedSession().open();
    send(stream, Header.naming(Kind.CONNECT, 0, rig.target()));
    stream.outputStream().write(hex("00000002 0102 00000001 03 00000000"));
    try (Socket far = rig.accept()) {
      assertThat(far.getInputStream().readAllBytes()).containsExactly(1, 2, 3);
      far.getOutputStream().write(9);
    }
    assertThat(stream.inputStream().readAllBytes())
        .isEqualTo(hex("50 4c 01 06 0000 0000 00 00000001 09 00000000"));
  }

  @ParameterizedTest
  @CsvSource({
    "474554, does not start with a tunnel header",
    "504c02, has version 2",
    "504c01, no tunnel header came within",
    "504c0163 0000 0000 00, does not know this request",
    "504c0102 0000 0000 00, has no --target",
    "504c0104 0000 0000 00, names no host",
    "504c0102 0000 0000 06 1b5b324a0aff, ?[2J??:0 is not allowed"
  })
  void aBadRequestCostsOnlyItsStream(String request, String message) throws Exception {
    if (message.contains("came within")) {
      rig.config.openTimeout(Duration.ofSeconds(1));
    }
    Session session = greetedSession();
    session.open().outputStream().write(hex(request));
    rig.server.awaitLog(message);
    Stream next = session.open();
    send(next, Header.naming(Kind.CHECK, 0, rig.target()));
    assertThat(receive(next)).isEqualTo(Header.OK);
  }

  @Test
  void theServerJudgesEachRequestWhetherOrNotItWasChecked() throws Exception {
    Session session = greetedSession();
    for (Header request :
        List.of(
            Header.naming(Kind.CONNECT, 0, HostPort.of(rig.server.address())),
            Header.naming(Kind.LISTEN, 0, Rig.ANY_PORT))) {
      Stream stream = session.open();
      send(stream, request);
      assertThat(Refusal.from(receive(stream)).isForbidden()).isTrue();
    }
  }

  @Test
  void aForwardedProgramCannotPassItsBytesOffAsARequest() throws Exception {
    rig.startServer(Rig.ANY_PORT, rig.target(), List.of(), List.of("127.0.0.1:0"));
    Socket near = rig.dial(rig.startClient(Mode.BARE, rig.server.address(), 0));
    byte[] request = ByteBufUtil.getBytes(Header.naming(Kind.LISTEN, 0, Rig.ANY_PORT).encode());
    near.getOutputStream().write(request);
    assertThat(rig.accept().getInputStream().readNBytes(request.length)).isEqualTo(request);
  }

  @Test
  void aClientWithHeadersReachesTheTargetToo() throws Exception {
    rig.startServer(Rig.ANY_PORT, rig.target(), List.of(), List.of("127.0.0.1:0"));
    List<Forward> local = List.of(new Forward(Rig.ANY_PORT, null));
    List<Forward> reverse = List.of(new Forward(Rig.ANY_PORT, rig.target()));
    rig.connect(rig.startClient(rig.server.address(), local, reverse, 1).get(0)).assertAlive();
    rig.connect(rig.client.awaitReverse(1)).assertAlive();
  }

  @Test
  void aClientServesOnlyItsOwnDestinations() throws Exception {
    InetSocketAddress handMadeServer = rig.target().resolve();
    FutureTask<InetSocketAddress> client =
        new FutureTask<>(() -> rig.startClient(Mode.REVERSE, handMadeServer, 0));
    Threads.daemon("client", client).start();
    Session session = rig.keep(Session.server(rig.accept()));
    Stream greeting = session.open();
    send(greeting, new Header(Kind.GREETING, 0, 0, ""));
    assertThat(receive(greeting).kind()).isEqualTo(Kind.GREETING);
    send(greeting, Header.OK);
    Stream listen = session.accept();
    assertThat(receive(listen)).isEqualTo(Header.naming(Kind.LISTEN, 0, Rig.ANY_PORT));
    send(listen, Header.naming(Kind.OK, 0, rig.target()));
    client.get();
    for (Header request :
        List.of(
            Header.naming(Kind.CONNECT, 0, rig.target()),
            Header.naming(Kind.INCOMING, 1, rig.target()))) {
      Stream stream = session.open();
      send(stream, request);
      assertThat(receive(stream).text()).contains("only its own -R destinations");
    }
  }

  @Test
  void aServerWithoutATargetResetsAStreamWithoutAHeader() throws Exception {
    rig.startServer(Mode.LOCAL, Rig.ANY_PORT);
    Stream stream = rig.keep(Session.connect(rig.server.address())).open();
    assertThatIOException().isThrownBy(() -> stream.inputStream().read());
    rig.server.awaitLog("start the server with --target");
  }

  private Session greetedSession() throws IOException {
    rig.startServer(Mode.LOCAL, Rig.ANY_PORT);
    Session session = rig.keep(Session.connect(rig.server.address(), rig.config.build()));
    Stream greeting = session.accept();
    assertThat(receive(greeting)).isEqualTo(new Header(Kind.GREETING, 0, 0, ""));
    send(greeting, new Header(Kind.GREETING, 0, 0, ""));
    assertThat(receive(greeting)).isEqualTo(Header.OK);
    return session;
  }

  private static void send(Stream stream, Header header) throws IOException {
    stream.outputStream().write(ByteBufUtil.getBytes(header.encode()));
  }

  private static Header receive(Stream stream) throws IOException {
    byte[] fixed = stream.inputStream().readNBytes(Header.FIXED_LENGTH);
    byte[] text = stream.inputStream().readNBytes(Byte.toUnsignedInt(fixed[fixed.length - 1]));
    return Header.decode(Unpooled.wrappedBuffer(fixed, text));
  }

  private static byte[] hex(String digits) {
    return HexFormat.of().parseHex(digits.replace(" ", ""));
  }
}
