package dev.plait.tests.secure;

import static dev.plait.tests.secure.TestCertificate.NAME;

import java.net.Socket;
import java.security.Provider;
import java.security.SecureRandom;
import java.security.Security;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import javax.net.ssl.KeyManager;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLContextSpi;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLServerSocketFactory;
import javax.net.ssl.SSLSessionContext;
import javax.net.ssl.SSLSocketFactory;
import javax.net.ssl.TrustManager;
import javax.net.ssl.X509ExtendedTrustManager;
import org.conscrypt.Conscrypt;

/** A program's SSLContext, whose trust manager counts its checks and can revoke the peer. */
final class Party {
  enum Kind {
    JDK_TICKETS,
    JDK_CACHE,
    CONSCRYPT
  }

  final SSLContext context;

  private final Kind kind;
  private final AtomicInteger checks = new AtomicInteger();
  private volatile boolean revoked;

  Party(Kind kind) throws Exception {
    this.kind = kind;
    Provider provider =
        kind == Kind.CONSCRYPT ? Conscrypt.newProvider() : Security.getProvider("SunJSSE");
    context = SSLContext.getInstance("TLS", provider);
    Trust trust = new Trust(TestCertificate.trustManager());
    context.init(TestCertificate.keyManagers(), new TrustManager[] {trust}, null);
  }

  int checks() {
    return checks.get();
  }

  void revokePeer() {
    revoked = true;
  }

  SSLEngine ordinaryClient() {
    return ordinaryClient(443);
  }

  /** A client that resumes when it can, and keeps its session for the next to dial this port. */
  SSLEngine ordinaryClient(int port) {
    SSLEngine engine = context.createSSLEngine(NAME, port);
    engine.setUseClientMode(true);
    return engine;
  }

  /** A server that demands a certificate, and resumes when it can. */
  SSLEngine ordinaryServer() {
    SSLEngine engine = context.createSSLEngine();
    engine.setUseClientMode(false);
    engine.setNeedClientAuth(true);
    // As in Plait, or the JDK would decline a cached session for its older signature schemes.
    engine.setEnabledProtocols(new String[] {"TLSv1.3"});
    if (kind == Kind.CONSCRYPT) {
      Conscrypt.setUseSessionTickets(engine, true);
    }
    return engine;
  }

  /** Stands for a provider that resumes whatever it is asked: its engines are all from there. */
  static SSLContext contextOf(Supplier<SSLEngine> engines) {
    SSLContextSpi spi =
        new SSLContextSpi() {
          @Override
          protected SSLEngine engineCreateSSLEngine() {
            return engines.get();
          }

          @Override
          protected SSLEngine engineCreateSSLEngine(String host, int port) {
            return engines.get();
          }

          @Override
          protected void engineInit(KeyManager[] keys, TrustManager[] trust, SecureRandom random) {
            throw new UnsupportedOperationException();
          }

          @Override
          protected SSLSocketFactory engineGetSocketFactory() {
            throw new UnsupportedOperationException();
          }

          @Override
          protected SSLServerSocketFactory engineGetServerSocketFactory() {
            throw new UnsupportedOperationException();
          }

          @Override
          protected SSLSessionContext engineGetServerSessionContext() {
            throw new UnsupportedOperationException();
          }

          @Override
          protected SSLSessionContext engineGetClientSessionContext() {
            throw new UnsupportedOperationException();
          }
        };
    return new SSLContext(spi, null, "TLS") {};
  }

  private final class Trust extends X509ExtendedTrustManager {
    private final X509ExtendedTrustManager usual;

    Trust(X509ExtendedTrustManager usual) {
      this.usual = usual;
    }

    private void check() throws CertificateException {
      checks.incrementAndGet();
      if (revoked) {
        throw new CertificateException("revoked");
      }
    }

    @Override
    public void checkClientTrusted(X509Certificate[] chain, String type, SSLEngine engine)
        throws CertificateException {
      check();
      usual.checkClientTrusted(chain, type, engine);
      if (kind == Kind.JDK_CACHE) {
        // A session with a value fits in no ticket, so the JDK keeps it in its cache.
        engine.getHandshakeSession().putValue("kept", true);
      }
    }

    @Override
    public void checkServerTrusted(X509Certificate[] chain, String type, SSLEngine engine)
        throws CertificateException {
      checkServerTrusted(chain, type);
    }

    @Override
    public void checkClientTrusted(X509Certificate[] chain, String type, Socket socket)
        throws CertificateException {
      checkClientTrusted(chain, type);
    }

    @Override
    public void checkServerTrusted(X509Certificate[] chain, String type, Socket socket)
        throws CertificateException {
      checkServerTrusted(chain, type);
    }

    @Override
    public void checkClientTrusted(X509Certificate[] chain, String type)
        throws CertificateException {
      check();
      usual.checkClientTrusted(chain, type);
    }

    @Override
    public void checkServerTrusted(X509Certificate[] chain, String type)
        throws CertificateException {
      check();
      usual.checkServerTrusted(chain, type);
    }

    @Override
    public X509Certificate[] getAcceptedIssuers() {
      return usual.getAcceptedIssuers();
    }
  }
}
