package dev.plait.secure;

import java.security.GeneralSecurityException;
import java.security.KeyPair;
import java.security.PublicKey;
import java.security.SecureRandom;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLPeerUnverifiedException;
import javax.net.ssl.SSLSession;
import javax.net.ssl.TrustManager;
import javax.net.ssl.X509KeyManager;
import javax.net.ssl.X509TrustManager;

/** One end's key from a shared secret, and the one key it accepts. Immutable and thread-safe. */
public final class Identity {
  /** Java issues no session ticket that would live longer than seven days. */
  private static final int TOO_LONG_FOR_A_TICKET = 8 * 24 * 60 * 60;

  private final OneKeyManager keyManager;
  private final OneKeyTrustManager trustManager;

  Identity(KeyPair own, PublicKey peer) throws GeneralSecurityException {
    keyManager = new OneKeyManager(own.getPrivate(), SelfSigned.certificateFor(own));
    trustManager = new OneKeyTrustManager(peer);
  }

  /** Returns this end's private key and its self-signed certificate. */
  public X509KeyManager keyManager() {
    return keyManager;
  }

  /** Returns a trust manager that accepts the other end's public key and nothing else. */
  public X509TrustManager trustManager() {
    return trustManager;
  }

  SSLContext newContext() {
    try {
      SSLContext context = SSLContext.getInstance("TLSv1.3");
      // Bouncy Castle's TLS has no source of its own unless its JCE provider is installed too.
      SecureRandom random = new SecureRandom();
      context.init(new KeyManager[] {keyManager}, new TrustManager[] {trustManager}, random);
      context.getServerSessionContext().setSessionTimeout(TOO_LONG_FOR_A_TICKET);
      return context;
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("this Java runtime has no TLS 1.3: " + e.getMessage(), e);
    }
  }

  void checkPeer(SSLSession session) throws SSLPeerUnverifiedException {
    if (!trustManager.accepts(session.getPeerCertificates())) {
      throw new SSLPeerUnverifiedException(OneKeyTrustManager.MISMATCH);
    }
  }
}
