package dev.plait.tests.secure;

import static dev.plait.tests.driver.Drivers.BLOCKING;
import static dev.plait.tests.driver.Drivers.NETTY_NIO;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.config.Config;
import dev.plait.error.AuthenticationException;
import dev.plait.secure.CipherSuite;
import dev.plait.secure.Encryption;
import dev.plait.tests.driver.Driver;
import dev.plait.tests.driver.Listener;
import java.security.KeyStore;
import java.security.Provider;
import java.security.SecureRandom;
import java.security.Security;
import java.util.List;
import java.util.stream.Stream;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManager;
import javax.net.ssl.TrustManagerFactory;
import org.bouncycastle.jce.provider.BouncyCastleProvider;
import org.bouncycastle.jsse.provider.BouncyCastleJsseProvider;
import org.conscrypt.Conscrypt;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Other security providers, installed ahead of the JDK's. */
class ProvidersIT {
  @ParameterizedTest
  @ValueSource(strings = {"Conscrypt", "BCJSSE+BC BCJSSE BC"})
  void encryptionWorksWithTheseFirst(String setups) throws Exception {
    ChildJvm.assertPasses(List.of(), Child.class, setups.split(" "));
  }

  /** Each argument names providers that are installed together. */
  static final class Child extends Scene {
    /** Providers differ in how they turn a password into bytes. */
    private static final String PASSWORD = "sésame, ouvre-toi";

    private final Config jdks = with(Encryption.secret(PASSWORD));

    public static void main(String[] setups) {
      ChildJvm.run(
          () -> {
            Child child = new Child();
            for (String setup : setups) {
              System.out.println(setup);
              child.check(setup.split("\\+", -1));
            }
          });
    }

    private void check(String[] providers) throws Exception {
      KeyStore store = TestCertificate.store();
      for (int i = 0; i < providers.length; i++) {
        assertThat(Security.insertProviderAt(provider(providers[i]), i + 1)).isEqualTo(i + 1);
      }
      Encryption secret = Encryption.secret(PASSWORD);
      // A chosen suite keeps Netty from BoringSSL.
      Config own = with(secret.withCipherSuite(CipherSuite.TLS_AES_128_GCM_SHA256));
      TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
      trust.init(store);
      KeyManager[] keys = TestCertificate.keyManagers("PKIX");
      Config certificates = certificates(keys, trust.getTrustManagers());
      Config nameless = certificates(new KeyManager[0], trust.getTrustManagers());
      Config stranger =
          certificates(keys, secret.sharedSecret().orElseThrow().client().trustManager());

      carry("BoringSSL", NETTY_NIO, with(secret), BLOCKING, own);
      for (Driver driver : List.of(BLOCKING, NETTY_NIO)) {
        carry("secret", driver, own, driver, own);
        carry("certificates", driver, certificates, driver, certificates);
        assertRefused(connect(driver, own, certificates));
        assertRefused(connect(driver, stranger, own));
        assertRefused(connect(driver, nameless, certificates));
      }
      // JDK 17's own TLS does not work behind Conscrypt. A context keeps its provider.
      Security.removeProvider("Conscrypt");
      carry("the JDK as the peer", BLOCKING, own, BLOCKING, jdks);
      Stream.of(providers).forEach(Security::removeProvider);
    }

    private static Config certificates(KeyManager[] keys, TrustManager... trust) throws Exception {
      SSLContext context = SSLContext.getInstance("TLS");
      context.init(keys, trust, new SecureRandom());
      return with(Encryption.mutualTls(context).withServerName(TestCertificate.NAME));
    }

    private static void assertRefused(Pair pair) throws Exception {
      assertThat(end(pair.client())).isInstanceOf(AuthenticationException.class);
      assertThat(end(pair.server())).isInstanceOf(AuthenticationException.class);
    }

    private static Provider provider(String name) {
      return switch (name) {
        case "Conscrypt" -> Conscrypt.newProvider();
        case "BCJSSE" -> new BouncyCastleJsseProvider();
        case "BC" -> new BouncyCastleProvider();
        default -> throw new IllegalArgumentException(name);
      };
    }

    /** Lets each end dial the other. */
    private void carry(String what, Driver one, Config ones, Driver other, Config others)
        throws Exception {
      System.out.println(what + ": " + one + " and " + other);
      carry(one, ones, other, others);
      if (ones != others || one != other) {
        carry(other, others, one, ones);
      }
    }

    private void carry(Driver near, Config client, Driver far, Config server) throws Exception {
      Listener listener = listen(far, server);
      Pair pair = new Pair(dial(near, listener.address(), client), ownSession(listener.accept()));
      assertCarries(pair, 300_000);
      pair.client().close();
      pair.server().close();
    }
  }
}
