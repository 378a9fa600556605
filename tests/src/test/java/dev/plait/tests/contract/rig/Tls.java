package dev.plait.tests.contract.rig;

import dev.plait.secure.Encryption;
import dev.plait.secure.Identity;
import java.security.GeneralSecurityException;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManager;

/** Throwaway keys, made once for all tests. */
public final class Tls {
  public static final Encryption SECRET = Encryption.secret("throwaway");
  public static final SSLContext CLIENT = context(SECRET.sharedSecret().orElseThrow().client());
  public static final SSLContext SERVER = context(SECRET.sharedSecret().orElseThrow().server());

  private Tls() {}

  private static SSLContext context(Identity identity) {
    try {
      SSLContext context = SSLContext.getInstance("TLS");
      context.init(
          new KeyManager[] {identity.keyManager()},
          new TrustManager[] {identity.trustManager()},
          null);
      return context;
    } catch (GeneralSecurityException e) {
      throw new AssertionError("could not make a TLS context", e);
    }
  }
}
