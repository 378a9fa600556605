package dev.plait.secure;

import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.UUID;
import java.util.concurrent.locks.ReentrantLock;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLEngineResult;
import javax.net.ssl.SSLEngineResult.HandshakeStatus;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLPeerUnverifiedException;

/**
 * An engine that resumes no TLS session, since that would skip the trust manager. JSSE has no
 * switch for this and the context is the program's, so the engine is set up to match no earlier
 * session. Should a provider resume all the same, the handshake fails.
 */
final class FullHandshakeEngine extends ForwardingEngine {
  private final HandshakeWatcher watcher = new HandshakeWatcher();
  private final ReentrantLock beginning = new ReentrantLock();
  private volatile boolean begun;
  private volatile boolean watching = true;

  private FullHandshakeEngine(SSLEngine delegate) {
    super(delegate);
  }

  static SSLEngine client(SSLContext context, String host) {
    return new FullHandshakeEngine(
        context.createSSLEngine(host, OtherProviders.portWithNoSession(context)));
  }

  static SSLEngine server(SSLContext context) {
    return new FullHandshakeEngine(context.createSSLEngine());
  }

  @Override
  public void beginHandshake() throws SSLException {
    if (!beginOnce()) {
      delegate.beginHandshake();
    }
  }

  /** Put off until the first use, since the program may still set parameters. */
  private boolean beginOnce() throws SSLException {
    if (begun) {
      return false;
    }
    beginning.lock();
    try {
      if (begun) {
        return false;
      }
      if (getUseClientMode()) {
        delegate.beginHandshake();
      } else {
        beginAsServer();
      }
      return true;
    } finally {
      begun = true;
      beginning.unlock();
    }
  }

  /**
   * The JDK resumes only a session with the same endpoint identification algorithm, and otherwise
   * shakes hands in full. The handshake keeps the made-up one that it begins with, while trust
   * managers, which would reject that, read the engine's.
   */
  private void beginAsServer() throws SSLException {
    SSLParameters parameters = delegate.getSSLParameters();
    // The JDK takes null for "leave it", and the empty name for "none".
    String real = Objects.requireNonNullElse(parameters.getEndpointIdentificationAlgorithm(), "");
    parameters.setEndpointIdentificationAlgorithm(UUID.randomUUID().toString());
    delegate.setSSLParameters(parameters);
    try {
      delegate.beginHandshake();
    } finally {
      parameters.setEndpointIdentificationAlgorithm(real);
      delegate.setSSLParameters(parameters);
    }
  }

  @Override
  public SSLEngineResult wrap(ByteBuffer[] sources, int offset, int length, ByteBuffer records)
      throws SSLException {
    beginOnce();
    refuseIfResumed();
    if (!watching || getUseClientMode()) {
      return delegate.wrap(sources, offset, length, records);
    }
    int start = records.position();
    return watch(delegate.wrap(sources, offset, length, records), records, start);
  }

  @Override
  public SSLEngineResult unwrap(ByteBuffer records, ByteBuffer[] targets, int offset, int length)
      throws SSLException {
    beginOnce();
    refuseIfResumed();
    if (!watching || !getUseClientMode()) {
      return delegate.unwrap(records, targets, offset, length);
    }
    int start = records.position();
    return watch(delegate.unwrap(records, targets, offset, length), records, start);
  }

  /** Shows the watcher the server's bytes that a call has just produced or consumed. */
  private SSLEngineResult watch(SSLEngineResult result, ByteBuffer records, int start)
      throws SSLPeerUnverifiedException {
    watcher.read(records.slice(start, records.position() - start));
    HandshakeStatus status = result.getHandshakeStatus();
    watching = status != HandshakeStatus.FINISHED && status != HandshakeStatus.NOT_HANDSHAKING;
    refuseIfResumed();
    return result;
  }

  private void refuseIfResumed() throws SSLPeerUnverifiedException {
    if (watcher.sawResumption()) {
      checkWasFull();
    }
  }

  /** Passes a server that asks for no certificate, since it has no check to skip. */
  void checkWasFull() throws SSLPeerUnverifiedException {
    if (!watcher.sawFullHandshake()
        && (getUseClientMode() || getNeedClientAuth() || getWantClientAuth())) {
      throw new SSLPeerUnverifiedException(
          watcher.sawResumption()
              ? "the TLS provider resumed an earlier session, which skips the trust manager;"
                  + " turn off resumption in this end's SSLContext"
              : "there was no full TLS handshake, so the trust manager was not asked");
    }
  }

  @Override
  public void closeInbound() throws SSLException {
    // A closed engine must send its alert, and would throw if told to begin.
    begun = true;
    super.closeInbound();
  }

  @Override
  public void closeOutbound() {
    begun = true;
    super.closeOutbound();
  }
}
