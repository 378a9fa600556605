package dev.plait.secure;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.plait.secure.internal.TlsFailures;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.text.Normalizer;
import java.util.Arrays;
import java.util.Optional;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/** The two identities that a password gives. Immutable and thread-safe. */
public final class SharedSecret {
  private static final String LABEL = "plait/v1";
  private static final String HMAC = "HmacSHA256";
  private static final int HASH_BYTES = 32;

  /** What a decoder leaves in place of bytes that it could not read. */
  private static final int REPLACEMENT = 0xFFFD;

  private final Identity client;
  private final Identity server;

  private SharedSecret(KeyPair clientKeys, KeyPair serverKeys) throws GeneralSecurityException {
    client = new Identity(clientKeys, serverKeys.getPublic());
    server = new Identity(serverKeys, clientKeys.getPublic());
  }

  /** Returns what the client shows and accepts. */
  public Identity client() {
    return client;
  }

  /** Returns what the server shows and accepts. */
  public Identity server() {
    return server;
  }

  static SharedSecret derive(String password, String realm) {
    if (password.isBlank()) {
      throw new IllegalArgumentException("the secret is empty");
    }
    String name = normalized("realm", realm);
    String text = normalized("secret", password);
    Optional<String> missing = TlsFailures.missingCurves();
    if (missing.isPresent()) {
      throw new IllegalStateException(missing.get());
    }
    try {
      byte[] master = Stretching.stretch(text, LABEL + "/", name);
      return new SharedSecret(keysOf(master, "client"), keysOf(master, "server"));
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("this Java runtime cannot derive keys: " + e.getMessage(), e);
    }
  }

  static boolean isDamaged(String text) {
    return text.codePoints()
        .anyMatch(c -> c == REPLACEMENT || Character.getType(c) == Character.SURROGATE);
  }

  private static String normalized(String name, String text) {
    if (isDamaged(text)) {
      throw new IllegalArgumentException(
          "the " + name + " has characters that were lost in decoding; is the locale UTF-8?");
    }
    return Normalizer.normalize(text, Normalizer.Form.NFC);
  }

  private static KeyPair keysOf(byte[] master, String role) throws GeneralSecurityException {
    return P256.fromSeed(hkdf(master, (LABEL + " " + role).getBytes(UTF_8), P256.SEED_BYTES));
  }

  /** RFC 5869 with no salt, for up to two blocks. Java has its own only from release 25. */
  private static byte[] hkdf(byte[] key, byte[] info, int length) throws GeneralSecurityException {
    Mac mac = Mac.getInstance(HMAC);
    mac.init(new SecretKeySpec(new byte[HASH_BYTES], HMAC));
    mac.init(new SecretKeySpec(mac.doFinal(key), HMAC));
    byte[] output = new byte[2 * HASH_BYTES];
    mac.update(info);
    mac.update((byte) 1);
    mac.doFinal(output, 0);
    mac.update(output, 0, HASH_BYTES);
    mac.update(info);
    mac.update((byte) 2);
    mac.doFinal(output, HASH_BYTES);
    return Arrays.copyOf(output, length);
  }
}
