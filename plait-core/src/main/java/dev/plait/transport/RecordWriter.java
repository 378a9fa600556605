package dev.plait.transport;

import java.io.IOException;
import java.nio.ByteBuffer;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLEngineResult;
import javax.net.ssl.SSLEngineResult.HandshakeStatus;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/** The sending half of TLS. One thread uses it at a time. */
final class RecordWriter {
  private final SSLEngine tls;
  private final Transport wire;

  /** Records that the connection has yet to take. */
  private @Nullable ByteBuffer sealed;

  /** The bytes in those that the caller has not been told are written, and will offer again. */
  private int unreported;

  RecordWriter(SSLEngine tls, Transport wire) {
    this.tls = tls;
    this.wire = wire;
  }

  /** Takes from {@code source} only as the connection takes records, so a flush means the same. */
  void write(ByteBuffer source) throws IOException {
    do {
      writeBatch(source);
    } while (sealed == null && source.hasRemaining());
  }

  private void writeBatch(ByteBuffer source) throws IOException {
    if (sealed == null) {
      int start = source.position();
      seal(source);
      unreported = source.position() - start;
      source.position(start);
    }
    int stillUnreported = Math.min(unreported, send());
    source.position(source.position() + unreported - stillUnreported);
    unreported = stillUnreported;
  }

  /** Sends some of TLS's own messages, and returns whether the last has gone. */
  boolean writeControl() throws IOException {
    if (sealed == null) {
      seal(ByteBuffer.allocate(0));
    }
    return send() == 0;
  }

  private void seal(ByteBuffer source) throws SSLException {
    ByteBuffer records = RecordBuffers.take();
    SSLEngineResult result;
    do {
      result = tls.wrap(source, records);
      if (result.bytesProduced() == 0 && source.hasRemaining()) {
        throw new SSLException("TLS can send no more: " + result.getStatus());
      }
    } while (result.bytesProduced() > 0
        && records.remaining() >= RecordBuffers.RECORD
        && (source.hasRemaining() || result.getHandshakeStatus() == HandshakeStatus.NEED_WRAP));
    sealed = records.flip();
  }

  /** Returns how many bytes are left. */
  private int send() throws IOException {
    ByteBuffer records = sealed;
    if (records == null) {
      return 0;
    }
    if (records.hasRemaining()) {
      wire.write(records);
    }
    int left = records.remaining();
    if (left == 0) {
      sealed = null;
      RecordBuffers.giveBack(records);
    }
    return left;
  }
}
