package dev.plait.transport;

import dev.plait.secure.internal.SpacesKeyUpdates;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.TimeUnit;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLEngineResult;
import javax.net.ssl.SSLEngineResult.HandshakeStatus;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/** The sending half of TLS, for a session's frames. One thread uses it at a time. */
final class RecordWriter {
  /** A connection that blocks for this long is slow, and the caller must hear of its progress. */
  private static final long SLOW_NANOS = TimeUnit.MILLISECONDS.toNanos(1);

  private final SSLEngine tls;
  private final Transport wire;

  /** Records that the connection has yet to take. Between calls it is not from the pool. */
  private @Nullable ByteBuffer sealed;

  /** The bytes sealed that the caller has not been told are written, and will offer again. */
  private int unreported;

  RecordWriter(SSLEngine tls, Transport wire) {
    this.tls = tls;
    this.wire = wire;
    SpacesKeyUpdates.carriesFrames(tls);
  }

  /** Takes from {@code source} only as the connection takes records, so a flush means the same. */
  void write(ByteBuffer source) throws IOException {
    do {
      writeBatch(source);
    } while (sealed == null && source.hasRemaining());
  }

  private void writeBatch(ByteBuffer source) throws IOException {
    if (sealed == null && unreported == 0) {
      int start = source.position();
      seal(source);
      unreported = source.position() - start;
      source.position(start);
    }
    int stillUnreported = Math.min(unreported, send());
    source.position(source.position() + unreported - stillUnreported);
    unreported = stillUnreported;
  }

  /**
   * Sends TLS's own messages, after any records that a write has left, and returns whether the last
   * has gone. That write must still be repeated, to learn of it.
   */
  boolean writeControl() throws IOException {
    boolean more = true;
    while (send() == 0) {
      if (!more) {
        return true;
      }
      more = seal(ByteBuffer.allocate(0));
    }
    return false;
  }

  /** Returns whether it stopped for lack of room. */
  private boolean seal(ByteBuffer source) throws SSLException {
    ByteBuffer records = RecordBuffers.BATCHES.take();
    boolean more;
    do {
      SSLEngineResult result = wrap(source, records);
      if (result.bytesProduced() == 0 && source.hasRemaining()) {
        throw new SSLException("TLS can send no more: " + result.getStatus());
      }
      more =
          result.bytesProduced() > 0
              && (source.hasRemaining()
                  || result.getHandshakeStatus() == HandshakeStatus.NEED_WRAP);
    } while (more && records.remaining() >= RecordBuffers.RECORD);
    sealed = records.flip();
    return more;
  }

  private SSLEngineResult wrap(ByteBuffer source, ByteBuffer records) throws SSLException {
    try {
      return tls.wrap(source, records);
    } catch (RuntimeException e) {
      // The JDK throws here what a provider threw in the handshake, and again for the alert.
      throw new SSLException(e.getMessage(), e);
    }
  }

  /** Returns how many bytes are left. */
  private int send() throws IOException {
    ByteBuffer records = sealed;
    if (records == null) {
      return 0;
    }
    writeWhileTaken(records);
    int left = records.remaining();
    if (RecordBuffers.BATCHES.fits(records) || left <= records.capacity() / 2) {
      // No further call may come for a long time, so keep no more than the bytes that are left.
      sealed = left == 0 ? null : ByteBuffer.allocate(left).put(records).flip();
      RecordBuffers.BATCHES.giveBack(records);
    }
    return left;
  }

  /** A connection may take a slice at a time, which is no cause to copy the rest. */
  private void writeWhileTaken(ByteBuffer records) throws IOException {
    long start = System.nanoTime();
    for (int before = -1; records.hasRemaining() && records.position() > before; ) {
      before = records.position();
      wire.write(records);
      if (records.hasRemaining() && System.nanoTime() - start > SLOW_NANOS) {
        return;
      }
    }
  }
}
