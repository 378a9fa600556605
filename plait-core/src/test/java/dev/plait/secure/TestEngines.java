package dev.plait.secure;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import java.security.GeneralSecurityException;
import java.security.KeyPair;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLEngineResult;
import javax.net.ssl.SSLEngineResult.HandshakeStatus;
import javax.net.ssl.SSLEngineResult.Status;
import javax.net.ssl.SSLException;

/** Two engines that have shaken hands: Plait's, and the JDK's own as its peer. */
public record TestEngines(SSLEngine own, SSLEngine peer) {
  private static final int ROOM = 64 * 1024;
  private static final SSLContext CONTEXT = newContext();

  private static SSLContext newContext() {
    try {
      KeyPair keys = P256.fromSeed(new byte[] {1, 2, 3});
      return new Identity(keys, keys.getPublic()).newContext();
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException(e);
    }
  }

  public static TestEngines connected() throws SSLException {
    return connected(Long.MAX_VALUE, Integer.MAX_VALUE);
  }

  static TestEngines connected(long keyLimit, int maxUnsent) throws SSLException {
    SSLEngine own = new KeyUpdateEngine(CONTEXT.createSSLEngine(), keyLimit, maxUnsent);
    SSLEngine peer = CONTEXT.createSSLEngine();
    own.setUseClientMode(false);
    peer.setUseClientMode(true);
    ByteBuffer up = ByteBuffer.allocate(ROOM);
    ByteBuffer down = ByteBuffer.allocate(ROOM);
    for (int round = 0; round < 20; round++) {
      step(peer, down, up);
      step(own, up, down);
    }
    assertThat(own.getHandshakeStatus()).isEqualTo(HandshakeStatus.NOT_HANDSHAKING);
    return new TestEngines(own, peer);
  }

  private static void step(SSLEngine engine, ByteBuffer in, ByteBuffer out) throws SSLException {
    engine.unwrap(in.flip(), ByteBuffer.allocate(ROOM));
    in.compact();
    for (Runnable task = engine.getDelegatedTask();
        task != null;
        task = engine.getDelegatedTask()) {
      task.run();
    }
    engine.wrap(ByteBuffer.allocate(0), out);
  }

  /** Returns the records for all of {@code data}, and for whatever else the engine has to send. */
  public static ByteBuffer seal(SSLEngine engine, ByteBuffer data) throws SSLException {
    ByteBuffer records = ByteBuffer.allocate(2 * data.remaining() + ROOM);
    while (data.hasRemaining() || engine.getHandshakeStatus() == HandshakeStatus.NEED_WRAP) {
      assertThat(engine.wrap(data, records).bytesProduced()).isPositive();
    }
    return records.flip();
  }

  /** Returns an engine for which every record is sound and has no data. */
  public static SSLEngine findingNoData() {
    return new ForwardingEngine(CONTEXT.createSSLEngine()) {
      @Override
      public SSLEngineResult unwrap(ByteBuffer in, ByteBuffer[] out, int offset, int length) {
        int size = 5 + in.getChar(in.position() + 3);
        in.position(in.position() + size);
        return new SSLEngineResult(Status.OK, HandshakeStatus.NOT_HANDSHAKING, size, 0);
      }

      @Override
      public SSLEngineResult wrap(ByteBuffer[] in, int offset, int length, ByteBuffer out) {
        throw new UnsupportedOperationException();
      }

      @Override
      public void beginHandshake() {
        throw new UnsupportedOperationException();
      }
    };
  }
}
