package dev.plait.transport;

import dev.plait.secure.internal.TlsFailures;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.atomic.AtomicInteger;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLEngineResult;
import javax.net.ssl.SSLEngineResult.HandshakeStatus;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/** The receiving half of TLS. One thread uses it at a time, but for {@link #answered}. */
final class RecordReader {
  private static final int HEADER = 5;
  private static final int ALERT = 21;
  private static final int HANDSHAKE = 22;

  /**
   * Records in a row with no data. An honest JDK may send a key update for each record that this
   * end has in flight, which is thousands.
   */
  private static final int MAX_UNANSWERED = 65_536;

  /** Stands for a buffer that is not borrowed, and is never changed. */
  private static final ByteBuffer NONE = ByteBuffer.allocate(0);

  private final SSLEngine tls;
  private final Transport wire;
  private final AtomicInteger unanswered = new AtomicInteger();

  /** Where records wait between reads. */
  private ByteBuffer held = NONE;

  /** The rest of a record that was larger than the caller's buffer. */
  private ByteBuffer surplus = NONE;

  private boolean heard;
  private boolean busy;
  private boolean ended;

  /** Thrown once the bytes before it are delivered. */
  private @Nullable IOException failure;

  RecordReader(SSLEngine tls, Transport wire) {
    this.tls = tls;
    this.wire = wire;
  }

  /** Takes in one record of the handshake. Returns false if it has to wait for the connection. */
  boolean readHandshake() throws IOException {
    try {
      return takeHandshakeRecord();
    } finally {
      giveBackEmptyBuffers();
    }
  }

  private boolean takeHandshakeRecord() throws IOException {
    while (!hasRecord(held)) {
      held = borrowed(held);
      int count = fill(held, held.capacity());
      if (count < 0) {
        throw TlsFailures.hungUp(null);
      }
      if (count == 0) {
        return false;
      }
      if (!heard && held.get(0) != HANDSHAKE && held.get(0) != ALERT) {
        throw TlsFailures.plainPeer();
      }
      heard = true;
    }
    unwrapToSurplus(held);
    if (ended) {
      throw TlsFailures.hungUp(null);
    }
    return true;
  }

  int read(ByteBuffer destination) throws IOException {
    int start = destination.position();
    if (failure == null) {
      try {
        decrypt(held, destination);
        boolean more = true;
        while (more && destination.position() == start && !hasBufferedInput()) {
          more = receive(destination);
        }
      } catch (SSLException e) {
        failure = TlsFailures.afterHandshake(e);
      } finally {
        giveBackEmptyBuffers();
      }
    }
    int count = destination.position() - start;
    if (count == 0 && failure != null) {
      throw failure;
    }
    return count == 0 && ended ? -1 : count;
  }

  boolean hasBufferedInput() {
    return ended || failure != null || surplus.hasRemaining() || hasRecord(held);
  }

  /** Notes that this end has written, and with that sent any replies that were queued. */
  void answered() {
    if (unanswered.get() != 0) {
      unanswered.set(0);
    }
  }

  /** Reads the connection once. Returns false if it had nothing. */
  private boolean receive(ByteBuffer destination) throws IOException {
    // A batch no larger than the destination is sure to fit it, and leaves less than a record.
    boolean batch = busy && destination.remaining() > RecordBuffers.RECORD;
    held = borrowed(held);
    ByteBuffer records = batch ? RecordBuffers.BATCHES.take().put(held).flip() : held;
    int count = fill(records, batch ? destination.remaining() : held.capacity());
    if (count < 0 && records.hasRemaining()) {
      throw new EOFException("it was cut in the middle of a TLS record");
    }
    ended = count < 0;
    busy = count == 0 ? busy : count > held.capacity() / 2;
    decrypt(records, destination);
    if (batch) {
      held.clear().put(ended ? records.limit(0) : records).flip();
      RecordBuffers.BATCHES.giveBack(records);
    }
    return count > 0;
  }

  private int fill(ByteBuffer records, int most) throws IOException {
    records.compact().limit(Math.min(most, records.capacity()));
    try {
      return wire.read(records);
    } finally {
      records.flip();
    }
  }

  private void decrypt(ByteBuffer records, ByteBuffer destination) throws SSLException {
    moveSurplus(destination);
    while (!ended && destination.hasRemaining() && hasRecord(records)) {
      if (destination.remaining() >= lengthOfNext(records)) {
        unwrapOne(records, destination);
      } else {
        unwrapToSurplus(records);
        moveSurplus(destination);
      }
    }
  }

  private void unwrapToSurplus(ByteBuffer records) throws SSLException {
    ByteBuffer plain = borrowed(surplus).compact();
    // Should the record be refused, nothing of it may be left to deliver.
    surplus = NONE;
    unwrapOne(records, plain);
    surplus = plain.flip();
  }

  private static ByteBuffer borrowed(ByteBuffer buffer) {
    return buffer.capacity() > 0 ? buffer : RecordBuffers.SINGLES.take().flip();
  }

  private void giveBackEmptyBuffers() {
    held = keptIfInUse(held);
    surplus = keptIfInUse(surplus);
  }

  private static ByteBuffer keptIfInUse(ByteBuffer buffer) {
    if (buffer.hasRemaining()) {
      return buffer;
    }
    RecordBuffers.SINGLES.giveBack(buffer);
    return NONE;
  }

  private void moveSurplus(ByteBuffer destination) {
    int count = Math.min(surplus.remaining(), destination.remaining());
    if (count > 0) {
      destination.put(surplus.slice(surplus.position(), count));
      surplus.position(surplus.position() + count);
    }
  }

  private void unwrapOne(ByteBuffer records, ByteBuffer destination) throws SSLException {
    if (lengthOfNext(records) > RecordBuffers.RECORD) {
      throw new SSLException("a record claims " + lengthOfNext(records) + " bytes");
    }
    SSLEngineResult result = tls.unwrap(records, destination);
    if (result.getHandshakeStatus() == HandshakeStatus.NEED_TASK) {
      for (Runnable task = tls.getDelegatedTask(); task != null; task = tls.getDelegatedTask()) {
        task.run();
      }
    }
    switch (result.getStatus()) {
      case OK -> {}
      case CLOSED -> ended = true;
      case BUFFER_OVERFLOW, BUFFER_UNDERFLOW -> throw new SSLException("a record is malformed");
    }
    if (result.bytesProduced() > 0) {
      answered();
    } else if (unanswered.incrementAndGet() > MAX_UNANSWERED) {
      throw new SSLException("the peer sent over " + MAX_UNANSWERED + " records with no data");
    }
  }

  /** An overlong record counts as complete, so that it is refused without waiting for it. */
  private static boolean hasRecord(ByteBuffer records) {
    return records.remaining() >= HEADER
        && (records.remaining() >= lengthOfNext(records)
            || lengthOfNext(records) > RecordBuffers.RECORD);
  }

  private static int lengthOfNext(ByteBuffer records) {
    return HEADER + records.getChar(records.position() + HEADER - 2);
  }
}
