package dev.plait.net;

import dev.plait.Stream;
import dev.plait.error.StreamClosedException;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** Turns a socket's calls into a stream's, and the stream's failures into a socket's. */
final class StreamSocketImpl extends BaseSocketImpl {
  /** Another thread cannot cancel one open, so a blocked connect looks this often for a close. */
  private static final long OPEN_SLICE_NANOS = TimeUnit.MILLISECONDS.toNanos(200);

  private final Opener opener;
  private final Duration openTimeout;
  private final AtomicBoolean closed = new AtomicBoolean();
  private volatile @Nullable Stream stream;
  private volatile boolean inputShutdown;

  StreamSocketImpl(Opener opener, Duration openTimeout) {
    this.opener = opener;
    this.openTimeout = openTimeout;
  }

  @Override
  protected void connect(SocketAddress endpoint, int timeoutMillis) throws IOException {
    InetSocketAddress remote = (InetSocketAddress) endpoint;
    address =
        remote.isUnresolved()
            ? InetAddress.getByAddress(
                remote.getHostString(), InetAddress.getLoopbackAddress().getAddress())
            : remote.getAddress();
    port = remote.getPort();
    Stream opened = open(timeoutMillis > 0 ? Duration.ofMillis(timeoutMillis) : openTimeout);
    stream = opened;
    if (closed.get()) {
      opened.reset();
      throw socketClosed();
    }
    completeLocalAddress(opened.session().localAddress());
    applyReadTimeout();
  }

  private Stream open(Duration timeout) throws IOException {
    long left = timeout.isZero() ? Long.MAX_VALUE : timeout.toNanos();
    while (!closed.get()) {
      long slice = Math.min(left, OPEN_SLICE_NANOS);
      long start = System.nanoTime();
      try {
        return opener.open(Duration.ofNanos(slice));
      } catch (SocketTimeoutException e) {
        long waited = System.nanoTime() - start;
        if (waited < slice) {
          // Not this call's timeout but the session's deadline, which would fail every retry.
          throw e;
        }
        left -= waited;
        if (left <= 0) {
          throw new SocketTimeoutException(
              "Connect timed out: no stream could be opened in " + timeout.toMillis() + " ms");
        }
      } catch (InterruptedIOException e) {
        throw e;
      } catch (IOException e) {
        throw causedBy(new ConnectException("Connection refused: " + e.getMessage()), e);
      }
    }
    throw socketClosed();
  }

  @Override
  public void setOption(int id, Object value) throws SocketException {
    super.setOption(id, value);
    if (id == SO_TIMEOUT) {
      applyReadTimeout();
    }
  }

  private void applyReadTimeout() {
    Stream connected = stream;
    if (connected != null) {
      connected.setReadTimeout(Duration.ofMillis(intOption(SO_TIMEOUT)));
    }
  }

  @Override
  protected InputStream getInputStream() {
    return new InputStream() {
      @Override
      public int read() throws IOException {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : Byte.toUnsignedInt(one[0]);
      }

      @Override
      public int read(byte[] bytes, int offset, int length) throws IOException {
        ByteBuffer destination = ByteBuffer.wrap(bytes, offset, length);
        return length == 0 ? 0 : receive(destination);
      }

      @Override
      public int available() throws IOException {
        return StreamSocketImpl.this.available();
      }
    };
  }

  @Override
  protected OutputStream getOutputStream() {
    return new OutputStream() {
      @Override
      public void write(int value) throws IOException {
        write(new byte[] {(byte) value}, 0, 1);
      }

      @Override
      public void write(byte[] bytes, int offset, int length) throws IOException {
        send(ByteBuffer.wrap(bytes, offset, length));
      }
    };
  }

  private int receive(ByteBuffer destination) throws IOException {
    Stream source = openStream();
    try {
      return source.read(destination);
    } catch (IOException e) {
      if (inputShutdown && !closed.get()) {
        return -1;
      }
      throw translate(e);
    }
  }

  private void send(ByteBuffer bytes) throws IOException {
    Stream destination = openStream();
    try {
      destination.write(bytes);
    } catch (IOException e) {
      throw translate(e);
    }
  }

  private IOException translate(IOException failure) {
    if (closed.get()) {
      return causedBy(socketClosed(), failure);
    }
    if (failure instanceof InterruptedIOException) {
      return failure;
    }
    String kind = failure instanceof StreamClosedException ? "Broken pipe: " : "Connection reset: ";
    return causedBy(new SocketException(kind + failure.getMessage()), failure);
  }

  @Override
  protected int available() throws SocketException {
    return openStream().available();
  }

  @Override
  protected void shutdownInput() throws SocketException {
    inputShutdown = true;
    openStream().shutdownInput();
  }

  @Override
  protected void shutdownOutput() throws SocketException {
    openStream().shutdownOutput();
  }

  private Stream openStream() throws SocketException {
    if (closed.get()) {
      throw socketClosed();
    }
    return Objects.requireNonNull(stream, "Socket checks that it is connected");
  }

  @Override
  protected void close() {
    if (closed.getAndSet(true)) {
      return;
    }
    Stream connected = stream;
    if (connected == null) {
      return;
    }
    int lingerSeconds = intOption(SO_LINGER);
    if (lingerSeconds == 0) {
      connected.reset();
      return;
    }
    if (lingerSeconds > 0) {
      linger(connected, Duration.ofSeconds(lingerSeconds));
    }
    connected.close();
  }

  private static void linger(Stream stream, Duration limit) {
    stream.shutdownInput();
    stream.shutdownOutput();
    stream.setWriteTimeout(limit);
    try {
      stream.flush();
    } catch (IOException expected) {
      // As with TCP, close does not tell how the wait ended.
    }
  }
}
