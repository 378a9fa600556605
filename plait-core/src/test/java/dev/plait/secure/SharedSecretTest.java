package dev.plait.secure;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.config.Config;
import dev.plait.engine.Engine;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.security.interfaces.ECPrivateKey;
import java.security.interfaces.ECPublicKey;
import java.util.Random;
import org.junit.jupiter.api.Test;

/** The expected keys come from the Go peer, which derives them with Go's own libraries. */
class SharedSecretTest {
  private static final Encryption ENCRYPTION = Encryption.secret("correct horse", "example");
  private static final SharedSecret KEYS = ENCRYPTION.sharedSecret().orElseThrow();

  private static X509Certificate[] chain(Identity identity) {
    return identity.keyManager().getCertificateChain("plait");
  }

  private static String privateKey(Identity identity) {
    return "%064x".formatted(((ECPrivateKey) identity.keyManager().getPrivateKey("plait")).getS());
  }

  private static String publicX(Identity identity) {
    return "%064x".formatted(((ECPublicKey) chain(identity)[0].getPublicKey()).getW().getAffineX());
  }

  private static String publicY(Identity identity) {
    return "%064x".formatted(((ECPublicKey) chain(identity)[0].getPublicKey()).getW().getAffineY());
  }

  @Test
  void derivesTheDocumentedTestVector() throws Exception {
    String manual =
        Files.readString(Path.of(System.getProperty("plait.root"), "docs", "encryption.md"));
    assertThat(manual.replaceAll(" +", " "))
        .contains(
            "client d " + privateKey(KEYS.client()),
            "client x " + publicX(KEYS.client()),
            "client y " + publicY(KEYS.client()),
            "server d " + privateKey(KEYS.server()),
            "server x " + publicX(KEYS.server()),
            "server y " + publicY(KEYS.server()));
  }

  @Test
  void aDecomposedAccentMeansTheComposedOne() {
    String decomposed = "cafe" + (char) 0x301 + " cre" + (char) 0x300 + "me";
    assertThat(publicX(SharedSecret.derive(decomposed, "").client()))
        .isEqualTo("137302ae53fe1c51e9e6ab075aabdd7fb4e87d923ae57cd5080cf1bce3c6835a");
  }

  @Test
  void everySeedGivesACertificateThatVerifies() throws Exception {
    Random random = new Random(1);
    for (int i = 0; i < 8; i++) {
      byte[] seed = new byte[P256.SEED_BYTES];
      random.nextBytes(seed);
      X509Certificate certificate = SelfSigned.certificateFor(P256.fromSeed(seed));
      certificate.verify(certificate.getPublicKey());
      certificate.checkValidity();
      assertThat(certificate.getVersion()).isEqualTo(3);
    }
  }

  @Test
  void eachEndAcceptsTheOthersKeyAndNotItsOwn() throws Exception {
    KEYS.server().trustManager().checkClientTrusted(chain(KEYS.client()), "EC");
    KEYS.client().trustManager().checkServerTrusted(chain(KEYS.server()), "EC");
    assertThatThrownBy(
            () -> KEYS.server().trustManager().checkClientTrusted(chain(KEYS.server()), "EC"))
        .isInstanceOf(CertificateException.class);
    assertThatThrownBy(
            () -> KEYS.client().trustManager().checkServerTrusted(chain(KEYS.client()), "EC"))
        .isInstanceOf(CertificateException.class);
  }

  @Test
  void refusesAnEmptyOrDamagedPassword() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Encryption.secret(" "))
        .withMessageContaining("empty");
    for (char lost : new char[] {0xFFFD, 0xD800}) {
      assertThatIllegalArgumentException()
          .isThrownBy(() -> Encryption.secret("caf" + lost))
          .withMessageContaining("lost in decoding");
    }
  }

  @Test
  void theBareEngineRefusesAConfigThatAsksForEncryption() {
    Config config = Config.builder().encryption(ENCRYPTION).build().toBuilder().build();
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Engine.client(config, 0))
        .withMessageContaining("encryption");
    assertThatIllegalArgumentException().isThrownBy(() -> Engine.server(config, 0));
  }
}
