package dev.plait.secure;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.security.GeneralSecurityException;
import javax.crypto.SecretKeyFactory;
import javax.crypto.spec.PBEKeySpec;

/** Turns a password into 32 bytes with PBKDF2, or says which input the provider refuses. */
final class Stretching {
  private static final int ROUNDS = 600_000;
  private static final int BITS = 256;

  // The least that FIPS providers accept, after NIST SP 800-132.
  private static final int FIPS_SALT_BYTES = 16;
  private static final int FIPS_PASSWORD_BYTES = 14;
  private static final int FIPS_ROUNDS = 1000;

  private Stretching() {}

  /** The salt is {@code prefix} and then {@code realm}. */
  static byte[] stretch(String password, String prefix, String realm)
      throws GeneralSecurityException {
    try {
      return pbkdf2(password, prefix + realm, ROUNDS);
    } catch (GeneralSecurityException | RuntimeException | AssertionError e) {
      // Each provider refuses in its own words, and Bouncy Castle's with an AssertionError.
      String longPassword = padded(password, FIPS_PASSWORD_BYTES);
      String longSalt = padded(prefix + realm, FIPS_SALT_BYTES);
      if (!accepts(longPassword, longSalt)) {
        throw e;
      }
      if (!accepts(longPassword, prefix + realm)) {
        throw tooShort("realm", FIPS_SALT_BYTES - prefix.length(), e);
      }
      if (!accepts(password, longSalt)) {
        throw tooShort("secret", FIPS_PASSWORD_BYTES, e);
      }
      throw e;
    }
  }

  private static IllegalArgumentException tooShort(String what, int least, Throwable cause) {
    return new IllegalArgumentException(
        ("the " + what + " is too short for this Java runtime's security provider; under FIPS,")
            + (" both ends need a " + what + " of at least " + least + " bytes"),
        cause);
  }

  private static String padded(String text, int bytes) {
    return text + "x".repeat(Math.max(0, bytes - text.getBytes(UTF_8).length));
  }

  private static boolean accepts(String password, String salt) {
    try {
      pbkdf2(password, salt, FIPS_ROUNDS);
      return true;
    } catch (GeneralSecurityException | RuntimeException | AssertionError e) {
      return false;
    }
  }

  private static byte[] pbkdf2(String password, String salt, int rounds)
      throws GeneralSecurityException {
    PBEKeySpec spec = new PBEKeySpec(password.toCharArray(), salt.getBytes(UTF_8), rounds, BITS);
    try {
      return SecretKeyFactory.getInstance("PBKDF2WithHmacSHA256").generateSecret(spec).getEncoded();
    } finally {
      spec.clearPassword();
    }
  }
}
