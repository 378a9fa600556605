package dev.plait.tests.secure;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.util.ArrayList;
import java.util.List;
import javax.net.ssl.KeyManager;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509ExtendedTrustManager;

/** A self-signed certificate for {@link #NAME}, made once for all tests. */
final class TestCertificate {
  static final String NAME = "plait.test";

  private static final String PASSWORD = "for-a-test";
  private static KeyStore store;

  private TestCertificate() {}

  static KeyManager[] keyManagers() throws Exception {
    return keyManagers("SunX509");
  }

  static KeyManager[] keyManagers(String algorithm) throws Exception {
    KeyManagerFactory keys = KeyManagerFactory.getInstance(algorithm);
    keys.init(store(), PASSWORD.toCharArray());
    return keys.getKeyManagers();
  }

  static X509ExtendedTrustManager trustManager() throws Exception {
    TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
    trust.init(store());
    return (X509ExtendedTrustManager) trust.getTrustManagers()[0];
  }

  static synchronized KeyStore store() throws Exception {
    if (store == null) {
      Path file = Files.createTempDirectory("plait").resolve("keys.jks");
      List<String> command = new ArrayList<>();
      command.add(Path.of(System.getProperty("java.home"), "bin", "keytool").toString());
      command.addAll(List.of("-genkeypair", "-keyalg", "EC", "-keystore", file.toString()));
      // The JDK cannot read a PKCS #12 key once Bouncy Castle is the first provider.
      command.addAll(List.of("-storetype", "JKS", "-keypass", PASSWORD));
      command.addAll(
          List.of("-storepass", PASSWORD, "-dname", "CN=Test", "-ext", "san=dns:" + NAME));
      assertThat(new ProcessBuilder(command).start().waitFor()).isZero();
      store = KeyStore.getInstance(file.toFile(), PASSWORD.toCharArray());
      Files.delete(file);
      Files.delete(file.getParent());
    }
    return store;
  }
}
