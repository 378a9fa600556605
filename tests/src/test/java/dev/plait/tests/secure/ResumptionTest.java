package dev.plait.tests.secure;

import static dev.plait.tests.secure.Engines.shakeHands;
import static dev.plait.tests.secure.TestCertificate.NAME;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import dev.plait.Session;
import dev.plait.config.Config;
import dev.plait.error.AuthenticationException;
import dev.plait.secure.Encryption;
import dev.plait.tests.driver.Driver;
import dev.plait.tests.driver.Drivers;
import dev.plait.tests.driver.Listener;
import dev.plait.tests.driver.TestSession;
import dev.plait.tests.secure.Party.Kind;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** On every driver, the trust manager is asked about a peer that would rather resume. */
class ResumptionTest extends Scene {
  private static final int VISITS = 2;

  static Stream<Arguments> driversAndKinds() {
    // Netty's TLS is the same on every transport.
    return Stream.of(Drivers.BLOCKING, Drivers.NETTY_NIO)
        .flatMap(driver -> Stream.of(Kind.values()).map(kind -> Arguments.of(driver, kind)));
  }

  @ParameterizedTest
  @MethodSource("driversAndKinds")
  void aReturningClientGetsInUntilItIsRevoked(Driver driver, Kind kind) throws Exception {
    Party server = new Party(kind);
    Party client = new Party(Kind.JDK_TICKETS);
    Listener listener = listen(driver, with(Encryption.mutualTls(server.context)));
    // Its first session is from another use of the server's context.
    shakeHands(client.ordinaryClient(listener.address().getPort()), server.ordinaryServer());
    for (int visit = 1; visit <= VISITS; visit++) {
      Session session = visit(client, listener);
      ownSession(listener.accept());
      session.ping();
      assertThat(server.checks()).isEqualTo(1 + visit);
    }
    server.revokePeer();
    assertRefused(client, listener, "revoked");
  }

  @ParameterizedTest
  @MethodSource("driversAndKinds")
  void aClientChecksAServerThatOffersToResume(Driver driver, Kind kind) throws Exception {
    Party client = new Party(kind);
    ServerSocket listener =
        own(
            new Party(Kind.JDK_TICKETS)
                .context
                .getServerSocketFactory()
                .createServerSocket(0, 1, InetAddress.getLoopbackAddress()));
    List<Config> configs =
        Stream.of(Encryption.tls(client.context), Encryption.mutualTls(client.context))
            .map(encryption -> with(encryption.withServerName(NAME)))
            .toList();
    for (int visit = 1; visit <= VISITS; visit++) {
      dial(driver, listener.getLocalSocketAddress(), configs.get(visit % 2));
      ownOrdinary(Session.server(listener.accept())).ping();
      assertThat(client.checks()).isEqualTo(visit);
    }
    client.revokePeer();
    for (Config config : configs) {
      TestSession session = dial(driver, listener.getLocalSocketAddress(), config);
      ownOrdinary(Session.server(listener.accept()));
      assertThat(end(session)).isInstanceOf(AuthenticationException.class);
    }
  }

  @ParameterizedTest
  @MethodSource(DRIVERS)
  void aHandshakeThatIsResumedAllTheSameFails(Driver driver) throws Exception {
    Party server = new Party(Kind.CONSCRYPT);
    Party client = new Party(Kind.JDK_TICKETS);
    Encryption stubborn = Encryption.mutualTls(Party.contextOf(server::ordinaryServer));
    Listener listener = listen(driver, with(stubborn));
    shakeHands(client.ordinaryClient(listener.address().getPort()), server.ordinaryServer());
    assertRefused(client, listener, "resumed an earlier session");
  }

  private void assertRefused(Party client, Listener listener, String why) throws Exception {
    Session refused = visit(client, listener);
    TestSession server = ownSession(listener.accept());
    assertThatIOException().isThrownBy(refused::ping);
    assertThat(end(server)).isInstanceOf(AuthenticationException.class).hasMessageContaining(why);
    assertThat(server.stats().bytesReceived()).isZero();
  }

  /** Connects over an ordinary SSLSocket. */
  private Session visit(Party client, Listener listener) throws IOException {
    Socket socket = own(new Socket());
    socket.connect(listener.address());
    return ownOrdinary(
        Session.client(
            client.context.getSocketFactory().createSocket(socket, NAME, socket.getPort(), true)));
  }

  private Session ownOrdinary(Session session) {
    this.<AutoCloseable>own(session::abort);
    return session;
  }
}
