package dev.plait.tests.secure;

import static dev.plait.tests.secure.TestCertificate.NAME;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import dev.plait.Session;
import dev.plait.config.Config;
import dev.plait.error.AuthenticationException;
import dev.plait.secure.Encryption;
import dev.plait.testkit.Link;
import dev.plait.testkit.MemoryLink;
import dev.plait.tests.driver.Driver;
import dev.plait.tests.driver.Listener;
import dev.plait.tests.driver.TestSession;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManager;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** An ordinary SSLContext, with a certificate for {@link TestCertificate#NAME}. */
class CertificatesTest extends Scene {
  private static SSLContext withKey;
  private static SSLContext withoutKey;

  @BeforeAll
  static void makeContexts() throws Exception {
    TrustManager[] trust = {TestCertificate.trustManager()};
    withKey = SSLContext.getInstance("TLS");
    withKey.init(TestCertificate.keyManagers(), trust, null);
    withoutKey = SSLContext.getInstance("TLS");
    withoutKey.init(null, trust, null);
  }

  /** Dials loopback as if {@code host} had resolved to it. */
  private Pair connectTo(String host, Driver driver, Encryption client, Encryption server)
      throws Exception {
    Listener listener = listen(driver, with(server));
    InetAddress named =
        InetAddress.getByAddress(host, listener.address().getAddress().getAddress());
    TestSession session =
        dial(driver, new InetSocketAddress(named, listener.address().getPort()), with(client));
    return new Pair(session, ownSession(listener.accept()));
  }

  @ParameterizedTest
  @MethodSource(DRIVERS)
  void theClientChecksTheNameThatItDialled(Driver driver) throws Exception {
    Encryption client = Encryption.tls(withoutKey);
    Encryption server = Encryption.tls(withKey);
    assertCarries(connectTo(NAME, driver, client, server), 50_000);
    assertCarries(connectTo("other.test", driver, client.withServerName(NAME), server), 10);
    for (String host : new String[] {"other.test", null}) {
      assertThat(end(connectTo(host, driver, client, server).client()))
          .isInstanceOf(AuthenticationException.class)
          .hasMessageContaining("No subject alternative");
    }
  }

  @ParameterizedTest
  @MethodSource(DRIVERS)
  void theClientRefusesACertificateThatItDoesNotTrust(Driver driver) throws Exception {
    Pair pair = connectTo(NAME, driver, Encryption.tls(withKey), SECRET);
    assertThat(end(pair.client())).isInstanceOf(AuthenticationException.class);
  }

  @ParameterizedTest
  @MethodSource(DRIVERS)
  void mutualTlsDemandsTheClientsCertificate(Driver driver) throws Exception {
    Encryption mutual = Encryption.mutualTls(withKey);
    assertCarries(connectTo(NAME, driver, mutual, mutual), 10);

    Pair pair = connectTo(NAME, driver, Encryption.tls(withoutKey), mutual);
    assertThat(end(pair.server())).isInstanceOf(AuthenticationException.class);
    assertThat(end(pair.client())).isInstanceOf(AuthenticationException.class);
  }

  @Test
  void aConnectionWithNoHostNeedsAName() throws Exception {
    MemoryLink link = own(MemoryLink.of(Link.UNCONSTRAINED));
    assertThatIOException()
        .isThrownBy(() -> Session.client(link.client(), with(Encryption.tls(withoutKey))))
        .withMessageContaining("withServerName");
    assertThat(link.client().isOpen()).isFalse();
  }

  @Test
  void theServerCanTellWhoItsClientIs() throws Exception {
    MemoryLink link = own(MemoryLink.of(Link.UNCONSTRAINED));
    Config config = with(Encryption.mutualTls(withKey).withServerName(NAME));
    own(Session.client(link.client(), config));
    Session server = own(Session.server(link.server(), config));
    server.awaitHandshake();
    assertThat(server.tlsSession().orElseThrow().getPeerPrincipal().getName()).isEqualTo("CN=Test");
  }
}
