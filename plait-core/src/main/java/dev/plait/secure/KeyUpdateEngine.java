package dev.plait.secure;

import dev.plait.secure.internal.Spacer;
import dev.plait.secure.internal.SpacesKeyUpdates;
import java.nio.ByteBuffer;
import java.util.concurrent.locks.ReentrantLock;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLEngineResult;
import javax.net.ssl.SSLEngineResult.HandshakeStatus;
import javax.net.ssl.SSLEngineResult.Status;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the JDK's key updates within what other TLS libraries accept. Once a key has decrypted its
 * limit, the JDK asks for a new one after every record until the answer arrives, and so sends as
 * many updates in a row as there were records in flight.
 *
 * <p>This asks once, at half the limit, so that the JDK has no cause to. Updates that come in a row
 * all the same get a {@link Spacer}'s frames between them. The JDK sends every update that it has
 * queued ahead of any data, so each is sealed here as soon as it arises.
 */
final class KeyUpdateEngine extends ForwardingEngine implements SpacesKeyUpdates {
  /** Half of what Go accepts. */
  private static final int MAX_IN_A_ROW = 8;

  /** Some 70,000 updates. */
  private static final int MAX_UNSENT = 2 << 20;

  /** No connection has this much in flight, so with it to spare there is no burst. */
  private static final long AMPLE = 128 << 20;

  /** With what a spacer has kept back, this fits one record. */
  private static final int PIECE = 14 * 1024;

  private static final ByteBuffer NOTHING = ByteBuffer.allocate(0);

  /** Keeps records in order. The JDK's engine has one lock for both directions too. */
  private final ReentrantLock lock = new ReentrantLock();

  private final long bytesPerKey;
  private final int maxUnsent;
  private @Nullable Spacer spacer;
  private boolean established;
  private boolean closing;
  private long receivedSinceAsking;
  private int inARow;

  /** Sealed records, up to its position, that go out before any other. Null if there are none. */
  private volatile @Nullable ByteBuffer unsent;

  KeyUpdateEngine(SSLEngine delegate) {
    this(delegate, KeyLimit.BYTES, MAX_UNSENT);
  }

  KeyUpdateEngine(SSLEngine delegate, long keyLimit, int maxUnsent) {
    super(delegate);
    bytesPerKey = keyLimit / 2;
    this.maxUnsent = maxUnsent;
  }

  @Override
  public void spaceWith(Spacer spacer) {
    this.spacer = spacer;
  }

  @Override
  public void beginHandshake() throws SSLException {
    delegate.beginHandshake();
  }

  @Override
  public SSLEngineResult wrap(ByteBuffer[] sources, int offset, int length, ByteBuffer records)
      throws SSLException {
    lock.lock();
    try {
      ByteBuffer earlier = unsent;
      if (earlier != null) {
        return handOver(earlier, 0, records);
      }
      if (spacer != null && bytesPerKey < AMPLE && established && !closing) {
        for (int i = offset; i < offset + length; i++) {
          if (sources[i].hasRemaining() && !delegate.isOutboundDone()) {
            return wrapKeepingSome(spacer, sources[i], records);
          }
        }
      }
      int[] starts = positions(sources, offset, length);
      SSLEngineResult result = noteFinish(delegate.wrap(sources, offset, length, records));
      if (result.bytesConsumed() > 0) {
        inARow = 0;
      }
      for (int i = 0; spacer != null && i < length; i++) {
        spacer.sent(sources[offset + i], starts[i], sources[offset + i].position());
      }
      return result;
    } finally {
      lock.unlock();
    }
  }

  /**
   * A burst may come while the connection is full in the middle of a frame, where no other frame
   * fits. Bytes kept back then part the updates. This costs two copies, so only low limits pay it.
   */
  private SSLEngineResult wrapKeepingSome(Spacer spacer, ByteBuffer source, ByteBuffer records)
      throws SSLException {
    int start = source.position();
    ByteBuffer data = spacer.keepSomeOf(source, PIECE);
    sealData(data);
    ByteBuffer sealed = unsent;
    if (sealed == null || data.hasRemaining()) {
      throw new SSLException("TLS can send no more");
    }
    return handOver(sealed, source.position() - start, records);
  }

  private static int[] positions(ByteBuffer[] buffers, int offset, int length) {
    int[] positions = new int[length];
    for (int i = 0; i < length; i++) {
      positions[i] = buffers[offset + i].position();
    }
    return positions;
  }

  private SSLEngineResult handOver(ByteBuffer earlier, int consumed, ByteBuffer records) {
    int count = Math.min(earlier.position(), records.remaining());
    records.put(earlier.slice(0, count));
    earlier.flip().position(count).compact();
    if (earlier.position() == 0) {
      unsent = null;
    }
    Status status =
        count == 0 ? Status.BUFFER_OVERFLOW : isOutboundDone() ? Status.CLOSED : Status.OK;
    return new SSLEngineResult(status, getHandshakeStatus(), consumed, count);
  }

  @Override
  public SSLEngineResult unwrap(ByteBuffer records, ByteBuffer[] targets, int offset, int length)
      throws SSLException {
    lock.lock();
    try {
      SSLEngineResult result = noteFinish(delegate.unwrap(records, targets, offset, length));
      if (established && !closing && result.getStatus() == Status.OK) {
        if (result.bytesProduced() > 0) {
          showFirstByte(targets, offset, result.bytesProduced());
          askIfDue(result.bytesConsumed());
        }
        sealUpdates();
      }
      return unsent == null
          ? result
          : new SSLEngineResult(
              result.getStatus(),
              HandshakeStatus.NEED_WRAP,
              result.bytesConsumed(),
              result.bytesProduced());
    } finally {
      lock.unlock();
    }
  }

  /** Before TLS 1.3, which a program may turn off in its own engine, asking would renegotiate. */
  private SSLEngineResult noteFinish(SSLEngineResult result) {
    if (!established && result.getHandshakeStatus() == HandshakeStatus.FINISHED) {
      established = getSession().getProtocol().equals("TLSv1.3");
    }
    return result;
  }

  /** An end that has sent nothing yet learns the protocol from its peer. */
  private void showFirstByte(ByteBuffer[] targets, int offset, int count) {
    ByteBuffer target = targets[offset];
    if (spacer != null && receivedSinceAsking == 0 && target.position() >= count) {
      spacer.received(target.get(target.position() - count));
    }
  }

  private void askIfDue(int received) throws SSLException {
    receivedSinceAsking += received;
    if (receivedSinceAsking >= bytesPerKey && !delegate.isOutboundDone()) {
      receivedSinceAsking = 0;
      delegate.beginHandshake();
    }
  }

  private void sealUpdates() throws SSLException {
    while (delegate.getHandshakeStatus() == HandshakeStatus.NEED_WRAP && seal(NOTHING)) {
      inARow++;
    }
    if (inARow >= MAX_IN_A_ROW && spacer != null) {
      sealData(spacer.next());
    }
  }

  private void sealData(ByteBuffer data) throws SSLException {
    // At its own limit the JDK puts an update first.
    while (data.hasRemaining() && seal(data)) {
      inARow = 0;
    }
  }

  /** Adds one record to {@link #unsent}, and returns false if there was none. */
  private boolean seal(ByteBuffer source) throws SSLException {
    ByteBuffer records = unsent;
    int room = getSession().getPacketBufferSize();
    if (records == null) {
      records = ByteBuffer.allocate(room);
    } else if (records.position() > maxUnsent) {
      throw new SSLException("the peer asks for key updates and does not read the answers");
    } else if (records.remaining() < room) {
      records = ByteBuffer.allocate(2 * records.position() + room).put(records.flip());
    }
    boolean sealed = delegate.wrap(source, records).bytesProduced() > 0;
    unsent = records.position() > 0 ? records : null;
    return sealed;
  }

  @Override
  public HandshakeStatus getHandshakeStatus() {
    return unsent != null ? HandshakeStatus.NEED_WRAP : delegate.getHandshakeStatus();
  }

  /** The JDK would fail the whole engine if it were asked for an update after this. */
  @Override
  public void closeOutbound() {
    lock.lock();
    try {
      closing = true;
      delegate.closeOutbound();
    } finally {
      lock.unlock();
    }
  }

  @Override
  public boolean isOutboundDone() {
    return unsent == null && delegate.isOutboundDone();
  }
}
