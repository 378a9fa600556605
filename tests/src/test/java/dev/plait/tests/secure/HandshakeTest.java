package dev.plait.tests.secure;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.config.Config;
import dev.plait.config.Protocol;
import dev.plait.error.AuthenticationException;
import dev.plait.error.EncryptionException;
import dev.plait.error.ProtocolViolationException;
import dev.plait.error.SessionClosedException;
import dev.plait.secure.CipherSuite;
import dev.plait.secure.Identity;
import dev.plait.tests.driver.Driver;
import dev.plait.tests.driver.Drivers;
import dev.plait.tests.driver.Listener;
import dev.plait.tests.driver.TestSession;
import dev.plait.tests.driver.TestStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.time.Duration;
import java.util.HashSet;
import java.util.Set;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.TrustManager;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Who gets a session from a shared secret, and what the others are told. */
class HandshakeTest extends Scene {
  private static final Identity CLIENT = SECRET.sharedSecret().orElseThrow().client();
  private static final Config PATIENT =
      ENCRYPTED.toBuilder()
          .handshakeTimeout(Duration.ZERO)
          .closeTimeout(Duration.ofHours(1))
          .build();

  @ParameterizedTest
  @MethodSource(DRIVERS)
  void carriesEveryDialectBetweenAnyTwoDrivers(Driver driver) throws Exception {
    for (Protocol protocol : Protocol.values()) {
      Config config = ENCRYPTED.toBuilder().protocol(protocol).build();
      Listener listener = listen(driver, config);
      for (Driver other : Drivers.all()) {
        TestSession client = dial(other, listener.address(), config);
        assertCarries(new Pair(client, ownSession(listener.accept())), 300_001);
      }
    }
  }

  @ParameterizedTest
  @MethodSource(DRIVERS)
  void usesTheChosenCipherSuiteAndNoOther(Driver driver) throws Exception {
    for (CipherSuite suite : CipherSuite.values()) {
      assertCarries(connect(driver, with(SECRET.withCipherSuite(suite)), ENCRYPTED), 40_000);
    }
    Pair pair =
        connect(
            driver,
            with(SECRET.withCipherSuite(CipherSuite.TLS_AES_128_GCM_SHA256)),
            with(SECRET.withCipherSuite(CipherSuite.TLS_AES_256_GCM_SHA384)));
    assertThat(end(pair.server()))
        .isInstanceOf(EncryptionException.class)
        .hasMessageContaining("cipher suites");
  }

  @ParameterizedTest
  @MethodSource(DRIVERS)
  void bothEndsAreToldOfAWrongSecret(Driver driver) throws Exception {
    Listener listener = listen(driver, ENCRYPTED);
    for (Driver other : Drivers.all()) {
      TestSession client = dial(other, listener.address(), with(OTHER_REALM));
      TestStream early = client.open();
      TestSession server = ownSession(listener.accept());

      assertThatThrownBy(early::readAll)
          .isInstanceOf(AuthenticationException.class)
          .hasMessageContaining("different secret or realm");
      assertThatThrownBy(server::accept)
          .isInstanceOf(AuthenticationException.class)
          .hasMessageContaining("secret");
      assertThat(server.stats().bytesReceived()).isZero();
    }
  }

  @ParameterizedTest
  @MethodSource(DRIVERS)
  void theServerRefusesAClientWithNoKeyAnotherKeyOrTheServersOwn(Driver driver) throws Exception {
    Listener listener = listen(driver, ENCRYPTED);
    KeyManager[][] keys = {
      {},
      {OTHER_REALM.sharedSecret().orElseThrow().client().keyManager()},
      {SECRET.sharedSecret().orElseThrow().server().keyManager()}
    };
    for (KeyManager[] key : keys) {
      SSLSocket socket = socket(context(key), listener.address());
      TestSession server = ownSession(listener.accept());
      assertThatThrownBy(() -> ping(socket)).isInstanceOf(IOException.class);
      assertThat(end(server)).isInstanceOf(AuthenticationException.class);
      assertThat(server.stats().bytesReceived()).isZero();
    }
  }

  @ParameterizedTest
  @MethodSource(DRIVERS)
  void aClientThatWouldResumeMustShakeHandsAnew(Driver driver) throws Exception {
    Listener listener = listen(driver, ENCRYPTED);
    SSLContext caching = context(CLIENT.keyManager());
    Set<Long> created = new HashSet<>();
    for (int i = 0; i < 3; i++) {
      SSLSocket socket = socket(caching, listener.address());
      ownSession(listener.accept());
      ping(socket);
      // A resumed session keeps the time of the first.
      created.add(socket.getSession().getCreationTime());
      Thread.sleep(2);
    }
    assertThat(created).hasSize(3);
  }

  @ParameterizedTest
  @MethodSource(DRIVERS)
  void goesOnAfterKeyUpdates(Driver driver) throws Exception {
    Listener listener = listen(driver, ENCRYPTED);
    SSLSocket socket = socket(context(CLIENT.keyManager()), listener.address());
    TestSession server = ownSession(listener.accept());
    for (int i = 0; i < 4; i++) {
      socket.startHandshake();
      ping(socket);
    }
    assertThat(server.whenClosed()).isNotDone();
  }

  @ParameterizedTest
  @MethodSource(DRIVERS)
  void aPlainClientAndTheServerBothLearnOfTheMismatch(Driver driver) throws Exception {
    Listener listener = listen(driver, ENCRYPTED);
    TestSession client = dial(driver, listener.address(), Config.defaults());
    client.open().write(data(100));
    assertThat(end(ownSession(listener.accept())))
        .isInstanceOf(EncryptionException.class)
        .hasMessageContaining("this end encrypts and the peer does not");
    assertThat(end(client)).hasMessageContaining("the peer encrypts and this end does not");
  }

  @ParameterizedTest
  @MethodSource(DRIVERS)
  void aPlainServerAndTheClientBothLearnOfTheMismatch(Driver driver) throws Exception {
    for (Protocol protocol : Protocol.values()) {
      Pair pair = connect(driver, ENCRYPTED, Config.builder().protocol(protocol).build());
      assertThat(end(pair.client()))
          .isInstanceOf(EncryptionException.class)
          .hasMessageContaining("encrypt");
      assertThat(end(pair.server()))
          .isInstanceOf(ProtocolViolationException.class)
          .hasMessageContaining("TLS");
    }
  }

  @ParameterizedTest
  @MethodSource(DRIVERS)
  void aSilentPeerRunsIntoTheTimeoutInEitherRole(Driver driver) throws Exception {
    Config hasty = ENCRYPTED.toBuilder().handshakeTimeout(Duration.ofMillis(50)).build();
    Listener listener = listen(driver, hasty);
    Socket silent = silentClient(listener);
    TestSession server = ownSession(listener.accept());
    TestSession neverAccepted = dial(driver, listener.address(), hasty);

    for (TestSession session : new TestSession[] {server, neverAccepted}) {
      assertThat(end(session))
          .isInstanceOf(EncryptionException.class)
          .hasMessageContaining("50 ms (handshakeTimeout)");
    }
    assertThat(silent.getInputStream().readAllBytes()).hasSizeLessThan(32);
  }

  @ParameterizedTest
  @MethodSource(DRIVERS)
  void aSilentClientHoldsUpNeitherAnotherNorClosing(Driver driver) throws Exception {
    Listener listener = listen(driver, PATIENT);
    silentClient(listener);
    TestSession waiting = ownSession(listener.accept());

    TestSession client = dial(driver, listener.address(), ENCRYPTED);
    assertCarries(new Pair(client, ownSession(listener.accept())), 10);

    assertThat(waiting.whenClosed()).isNotDone();
    waiting.close();
    assertThat(end(waiting)).isExactlyInstanceOf(SessionClosedException.class);
  }

  private Socket silentClient(Listener listener) throws IOException {
    return own(new Socket(listener.address().getAddress(), listener.address().getPort()));
  }

  private static SSLContext context(KeyManager... keys) throws Exception {
    SSLContext context = SSLContext.getInstance("TLS");
    context.init(keys, new TrustManager[] {CLIENT.trustManager()}, null);
    return context;
  }

  private SSLSocket socket(SSLContext context, InetSocketAddress address) throws IOException {
    SSLSocket socket =
        (SSLSocket)
            context.getSocketFactory().createSocket(address.getAddress(), address.getPort());
    socket.setTcpNoDelay(true);
    return own(socket);
  }

  private static void ping(SSLSocket socket) throws IOException {
    byte[] yamuxPing = {0, 2, 0, 1, 0, 0, 0, 0, 0, 0, 0, 7};
    socket.getOutputStream().write(yamuxPing);
    byte[] answer = new byte[yamuxPing.length];
    do {
      // The server's own pings may come first.
      new DataInputStream(socket.getInputStream()).readFully(answer);
    } while (answer[3] == yamuxPing[3]);
    assertThat(answer).containsExactly(0, 2, 0, 2, 0, 0, 0, 0, 0, 0, 0, 7);
  }
}
