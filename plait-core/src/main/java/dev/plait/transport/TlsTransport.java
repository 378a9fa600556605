package dev.plait.transport;

import dev.plait.error.EncryptionException;
import dev.plait.secure.Encryption;
import dev.plait.secure.internal.TlsFailures;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLEngineResult.HandshakeStatus;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLSession;

/** TLS over another transport. Unusable until {@link #shakeHands} is done. */
public final class TlsTransport extends Layer {
  /** What {@link #shakeHands} returns once the peer is authenticated. */
  public static final int DONE = 0;

  private final Encryption encryption;
  private final SSLEngine tls;
  private final RecordReader reader;
  private final RecordWriter writer;
  private boolean begun;

  /** Whether the connection has yet to take part of a message of TLS's own. */
  private volatile boolean controlUnsent;

  private volatile boolean authenticated;

  public TlsTransport(Transport wire, Encryption encryption, boolean client) throws SSLException {
    super(wire);
    this.encryption = encryption;
    tls = client ? encryption.newClientEngine(wire.remoteAddress()) : encryption.newServerEngine();
    reader = new RecordReader(tls, wire);
    writer = new RecordWriter(tls, wire);
  }

  /**
   * Takes the handshake as far as the connection allows. That takes milliseconds of computing, and
   * calls the program's key and trust managers.
   *
   * @return {@link #DONE}, or the operation of {@link SelectionKey} to wait for before the next
   *     call
   */
  public int shakeHands() throws EncryptionException {
    try {
      int awaited = exchangeMessages();
      if (awaited == DONE) {
        encryption.checkPeer(tls);
        authenticated = true;
      }
      return awaited;
    } catch (EncryptionException e) {
      sendAlert(e);
      throw e;
    } catch (SSLException | RuntimeException e) {
      sendAlert(e);
      throw TlsFailures.inHandshake(e);
    } catch (IOException e) {
      throw TlsFailures.hungUp(e);
    }
  }

  public SSLSession session() {
    return tls.getSession();
  }

  private int exchangeMessages() throws IOException {
    if (!begun) {
      begun = true;
      tls.beginHandshake();
    }
    while (controlUnsent || tls.getHandshakeStatus() != HandshakeStatus.NOT_HANDSHAKING) {
      if (hasOwnOutput()) {
        if (!writeOwnOutput()) {
          return SelectionKey.OP_WRITE;
        }
      } else if (!reader.readHandshake()) {
        return SelectionKey.OP_READ;
      }
    }
    return DONE;
  }

  /** Tells the peer why, or at least that this end speaks TLS, if the connection has room. */
  private void sendAlert(Exception failure) {
    try {
      tls.closeOutbound();
      writer.writeControl();
    } catch (IOException e) {
      failure.addSuppressed(e);
    }
  }

  @Override
  public int read(ByteBuffer destination) throws IOException {
    checkAuthenticated();
    return reader.read(destination);
  }

  @Override
  public boolean hasBufferedInput() {
    return reader.hasBufferedInput() || wire.hasBufferedInput();
  }

  @Override
  public void write(ByteBuffer source) throws IOException {
    checkAuthenticated();
    reader.answered();
    writer.write(source);
  }

  @Override
  public boolean hasOwnOutput() {
    return controlUnsent || tls.getHandshakeStatus() == HandshakeStatus.NEED_WRAP;
  }

  @Override
  public boolean writeOwnOutput() throws IOException {
    controlUnsent = !writer.writeControl();
    if (!controlUnsent) {
      reader.answered();
    }
    return !controlUnsent;
  }

  @Override
  public boolean shutdownOutput() throws IOException {
    checkAuthenticated();
    tls.closeOutbound();
    // A full socket may not take the close_notify. Nothing rests on it: each stream has its FIN.
    writer.writeControl();
    return wire.shutdownOutput();
  }

  private void checkAuthenticated() throws SSLException {
    if (!authenticated) {
      throw new SSLException("the TLS handshake has not finished");
    }
  }
}
