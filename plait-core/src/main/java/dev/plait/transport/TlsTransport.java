package dev.plait.transport;

import dev.plait.error.EncryptionException;
import dev.plait.secure.Encryption;
import dev.plait.secure.internal.TlsFailures;
import java.io.IOException;
import java.net.SocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLEngineResult.HandshakeStatus;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLSession;
import org.jspecify.annotations.Nullable;

/** TLS over another transport, which blocks if that one does. Unusable until {@link #handshake}. */
public final class TlsTransport implements Transport {
  private final Transport wire;
  private final Encryption encryption;
  private final SSLEngine tls;
  private final RecordReader reader;
  private final RecordWriter writer;
  private volatile boolean authenticated;

  public TlsTransport(Transport wire, Encryption encryption, boolean client) throws SSLException {
    this.wire = wire;
    this.encryption = encryption;
    tls = client ? encryption.newClientEngine(wire.remoteAddress()) : encryption.newServerEngine();
    reader = new RecordReader(tls, wire);
    writer = new RecordWriter(tls, wire);
  }

  /** Blocks until the peer is authenticated. Closing the transport, or an interrupt, ends it. */
  public SSLSession handshake() throws EncryptionException {
    try {
      exchangeMessages();
      encryption.checkPeer(tls);
      authenticated = true;
      return tls.getSession();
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

  private void exchangeMessages() throws IOException {
    tls.beginHandshake();
    while (tls.getHandshakeStatus() != HandshakeStatus.NOT_HANDSHAKING) {
      if (tls.getHandshakeStatus() == HandshakeStatus.NEED_WRAP) {
        sendControl();
      } else if (!reader.readHandshake()) {
        wire.await(SelectionKey.OP_READ);
      }
    }
  }

  private void sendControl() throws IOException {
    while (!writer.writeControl()) {
      wire.await(SelectionKey.OP_WRITE);
    }
  }

  /** Tells the peer why, or at least that this end speaks TLS. */
  private void sendAlert(Exception failure) {
    try {
      tls.closeOutbound();
      sendControl();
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
    return reader.hasBufferedInput();
  }

  @Override
  public void write(ByteBuffer source) throws IOException {
    checkAuthenticated();
    reader.answered();
    writer.write(source);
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

  @Override
  public void close() throws IOException {
    wire.close();
  }

  @Override
  public @Nullable SocketAddress localAddress() {
    return wire.localAddress();
  }

  @Override
  public @Nullable SocketAddress remoteAddress() {
    return wire.remoteAddress();
  }

  @Override
  public boolean suitsVirtualThreads() {
    return wire.suitsVirtualThreads();
  }
}
