package dev.plait.tests.secure;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import dev.plait.secure.Encryption;
import dev.plait.secure.internal.TlsFailures;
import java.security.Provider;
import java.security.Security;
import java.security.spec.InvalidKeySpecException;
import java.security.spec.KeySpec;
import java.util.List;
import javax.crypto.SecretKey;
import javax.crypto.SecretKeyFactorySpi;
import javax.crypto.spec.PBEKeySpec;
import javax.crypto.spec.SecretKeySpec;
import javax.net.ssl.SSLException;
import org.junit.jupiter.api.Test;

/** A Java runtime that cannot make the keys says what it lacks. */
class LimitedRuntimeIT {
  @Test
  void namesTheModuleWithTheCurves() throws Exception {
    ChildJvm.assertPasses(List.of("--limit-modules", "java.base"), NoCurves.class);
  }

  @Test
  void namesWhatIsTooShortForFips() throws Exception {
    ChildJvm.assertPasses(List.of(), Fips.class);
  }

  static final class NoCurves {
    public static void main(String[] none) {
      if (Runtime.version().feature() >= 22) {
        // From then on it is part of java.base.
        Security.removeProvider("SunEC");
      }
      ChildJvm.run(
          () -> {
            assertThatIllegalStateException()
                .isThrownBy(() -> Encryption.secret("correct horse"))
                .withMessageContaining("jdk.crypto.ec");
            assertThat(TlsFailures.inHandshake(new SSLException("no common named group")))
                .hasMessageContaining("jdk.crypto.ec");
          });
    }
  }

  static final class Fips {
    private static final String LONG_ENOUGH = "fourteen bytes";

    public static void main(String[] none) {
      Security.insertProviderAt(new StrictProvider(), 1);
      ChildJvm.run(
          () -> {
            assertThatIllegalArgumentException()
                .isThrownBy(() -> Encryption.secret(LONG_ENOUGH, "6bytes"))
                .withMessageContaining("a realm of at least 7 bytes");
            assertThatIllegalArgumentException()
                .isThrownBy(() -> Encryption.secret("short", "7 bytes"))
                .withMessageContaining("a secret of at least 14 bytes");
            assertThat(Encryption.secret(LONG_ENOUGH, "7 bytes").sharedSecret()).isPresent();
          });
    }
  }

  /** Stands for Bouncy Castle's FIPS provider, which cannot share a class path with its other. */
  @SuppressWarnings("serial")
  private static final class StrictProvider extends Provider {
    StrictProvider() {
      super("Strict", "1", "refuses short input to PBKDF2");
      putService(
          new Service(this, "SecretKeyFactory", "PBKDF2WithHmacSHA256", "Strict", null, null) {
            @Override
            public Object newInstance(Object parameter) {
              return new StrictFactory();
            }
          });
    }
  }

  private static final class StrictFactory extends SecretKeyFactorySpi {
    @Override
    protected SecretKey engineGenerateSecret(KeySpec spec) {
      PBEKeySpec input = (PBEKeySpec) spec;
      if (input.getSalt().length < 16 || input.getPassword().length < 14) {
        throw new AssertionError("not approved");
      }
      return new SecretKeySpec(new byte[input.getKeyLength() / 8], "PBKDF2");
    }

    @Override
    protected KeySpec engineGetKeySpec(SecretKey key, Class<?> type)
        throws InvalidKeySpecException {
      throw new InvalidKeySpecException();
    }

    @Override
    protected SecretKey engineTranslateKey(SecretKey key) {
      return key;
    }
  }
}
