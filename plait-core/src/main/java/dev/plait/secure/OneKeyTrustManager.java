package dev.plait.secure;

import java.net.Socket;
import java.security.MessageDigest;
import java.security.PublicKey;
import java.security.cert.Certificate;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.X509ExtendedTrustManager;

/** Accepts one public key. TLS proves that the peer owns it, so names and dates add nothing. */
final class OneKeyTrustManager extends X509ExtendedTrustManager {
  static final String MISMATCH = "the peer has a different secret or realm";

  private final byte[] expected;

  OneKeyTrustManager(PublicKey expected) {
    this.expected = expected.getEncoded();
  }

  boolean accepts(Certificate[] chain) {
    return chain.length > 0
        && MessageDigest.isEqual(expected, chain[0].getPublicKey().getEncoded());
  }

  private void check(X509Certificate[] chain) throws CertificateException {
    if (!accepts(chain)) {
      throw new CertificateException(MISMATCH);
    }
  }

  @Override
  public void checkClientTrusted(X509Certificate[] chain, String authType)
      throws CertificateException {
    check(chain);
  }

  @Override
  public void checkClientTrusted(X509Certificate[] chain, String authType, Socket socket)
      throws CertificateException {
    check(chain);
  }

  @Override
  public void checkClientTrusted(X509Certificate[] chain, String authType, SSLEngine engine)
      throws CertificateException {
    check(chain);
  }

  @Override
  public void checkServerTrusted(X509Certificate[] chain, String authType)
      throws CertificateException {
    check(chain);
  }

  @Override
  public void checkServerTrusted(X509Certificate[] chain, String authType, Socket socket)
      throws CertificateException {
    check(chain);
  }

  @Override
  public void checkServerTrusted(X509Certificate[] chain, String authType, SSLEngine engine)
      throws CertificateException {
    check(chain);
  }

  @Override
  public X509Certificate[] getAcceptedIssuers() {
    return new X509Certificate[0];
  }
}
