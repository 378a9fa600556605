package dev.plait.net;

import dev.plait.Stream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.net.SocketTimeoutException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/** The reading half of a socket. */
final class SocketInput extends InputStream {
  private final Stream stream;
  private final BaseSocketImpl socket;

  /**
   * A stream's timeout reaches a read that is blocked and a socket's does not, so reads take turns
   * and each sets its own.
   */
  private final Lock turn = new ReentrantLock();

  /** The stream's read timeout, or -1 before the first read. Guarded by {@link #turn}. */
  private long appliedNanos = -1;

  /** Once a real socket has returned -1 it always does, even when closed. */
  private volatile boolean ended;

  /** What failed a read, which a later shutdown must not turn into -1. Guarded by {@link #turn}. */
  private @Nullable IOException failure;

  private volatile boolean shutDown;

  SocketInput(Stream stream, BaseSocketImpl socket) {
    this.stream = stream;
    this.socket = socket;
  }

  @Override
  public int read() throws IOException {
    byte[] one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
  }

  @Override
  public int read(byte[] bytes, int offset, int length) throws IOException {
    ByteBuffer destination = ByteBuffer.wrap(bytes, offset, length);
    if (length == 0) {
      return 0;
    }
    if (ended) {
      return -1;
    }
    long nanos = takeTurn(socket.timeoutMillis());
    try {
      int count = receive(destination, nanos);
      if (count < 0) {
        ended = true;
      }
      return count;
    } finally {
      turn.unlock();
    }
  }

  /** Returns the nanoseconds that are left of the timeout, where zero is no limit. */
  private long takeTurn(int timeoutMillis) throws InterruptedIOException {
    long nanos = TimeUnit.MILLISECONDS.toNanos(timeoutMillis);
    if (turn.tryLock()) {
      return nanos;
    }
    long start = System.nanoTime();
    try {
      if (!turn.tryLock(nanos == 0 ? Long.MAX_VALUE : nanos, TimeUnit.NANOSECONDS)) {
        throw new SocketTimeoutException("read timed out after " + timeoutMillis + " ms");
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("read was interrupted");
    }
    return nanos == 0 ? 0 : Math.max(1, nanos - (System.nanoTime() - start));
  }

  private int receive(ByteBuffer destination, long nanos) throws IOException {
    socket.checkOpen();
    if (failure != null) {
      throw Failures.ofTransfer(failure);
    }
    if (nanos != appliedNanos) {
      stream.setReadTimeout(Duration.ofNanos(nanos));
      appliedNanos = nanos;
    }
    try {
      return stream.read(destination);
    } catch (IOException e) {
      if (socket.isClosed()) {
        throw Failures.causedBy(Failures.socketClosed(), e);
      }
      if (shutDown) {
        return -1;
      }
      failure = e instanceof InterruptedIOException ? null : e;
      throw Failures.ofTransfer(e);
    }
  }

  @Override
  public int available() throws IOException {
    socket.checkOpen();
    return stream.available();
  }

  void shutDown() {
    shutDown = true;
    stream.shutdownInput();
  }
}
