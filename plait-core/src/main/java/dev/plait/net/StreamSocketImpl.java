package dev.plait.net;

import dev.plait.Stream;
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
import java.net.StandardSocketOptions;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** Opens a socket's stream, and ends it. */
final class StreamSocketImpl extends BaseSocketImpl {
  /** Another thread cannot cancel one open, so a blocked connect looks this often for a close. */
  private static final long OPEN_SLICE_NANOS = TimeUnit.MILLISECONDS.toNanos(200);

  private record Connected(Stream stream, SocketInput input, SocketOutput output) {}

  private final Opener opener;
  private final Duration openTimeout;
  private final AtomicBoolean connecting = new AtomicBoolean();

  /** Whoever takes it out ends the stream. */
  private final AtomicReference<@Nullable Connected> connected = new AtomicReference<>();

  StreamSocketImpl(Opener opener, Duration openTimeout, OptionValues options) {
    super(options);
    this.opener = opener;
    this.openTimeout = openTimeout;
  }

  @Override
  protected void connect(SocketAddress endpoint, int timeoutMillis) throws IOException {
    if (connecting.getAndSet(true)) {
      throw new SocketException("Connection in progress");
    }
    InetSocketAddress remote = (InetSocketAddress) endpoint;
    address =
        remote.isUnresolved()
            ? InetAddress.getByAddress(
                remote.getHostString(), InetAddress.getLoopbackAddress().getAddress())
            : remote.getAddress();
    port = remote.getPort();
    Stream opened = open(timeoutMillis > 0 ? Duration.ofMillis(timeoutMillis) : openTimeout);
    completeLocalAddress(opened.session().localAddress());
    connected.set(
        new Connected(opened, new SocketInput(opened, this), new SocketOutput(opened, this)));
    if (isClosed()) {
      if (connected.getAndSet(null) != null) {
        opened.reset();
      }
      throw Failures.socketClosed();
    }
  }

  private Stream open(Duration timeout) throws IOException {
    long left = timeout.isZero() ? Long.MAX_VALUE : timeout.toNanos();
    while (!isClosed()) {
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
        throw Failures.closesSocket(e) ? Failures.closedByInterrupt(e) : e;
      } catch (IOException e) {
        throw Failures.causedBy(new ConnectException("Connection refused: " + e.getMessage()), e);
      }
    }
    throw Failures.socketClosed();
  }

  @Override
  protected InputStream getInputStream() throws SocketException {
    return connection().input;
  }

  @Override
  protected OutputStream getOutputStream() throws SocketException {
    return connection().output;
  }

  @Override
  protected int available() throws IOException {
    return connection().input.available();
  }

  @Override
  protected void shutdownInput() throws SocketException {
    connection().input.shutDown();
  }

  @Override
  protected void shutdownOutput() throws SocketException {
    Connected open = connection();
    open.output.stopThen(open.stream::shutdownOutput);
  }

  /** Socket has checked that it was connected. */
  private Connected connection() throws SocketException {
    Connected open = connected.get();
    if (open == null) {
      throw Failures.socketClosed();
    }
    return open;
  }

  /** Closes the socket and its stream. Only a positive {@code SO_LINGER} makes it wait. */
  void release() {
    close();
    Connected last = connected.getAndSet(null);
    if (last == null) {
      return;
    }
    int lingerSeconds = options.getPortable(StandardSocketOptions.SO_LINGER);
    if (lingerSeconds == 0) {
      last.stream.reset();
      return;
    }
    boolean idle = last.output.stop();
    last.input.shutDown();
    // To linger would end the stream under a write that is still failing, and so reset it.
    if (lingerSeconds > 0 && idle) {
      linger(last.stream, Duration.ofSeconds(lingerSeconds));
    }
    last.output.stopThen(last.stream::close);
  }

  private static void linger(Stream stream, Duration limit) {
    stream.shutdownOutput();
    stream.setWriteDeadline(null);
    stream.setWriteTimeout(limit);
    try {
      stream.flush();
    } catch (IOException expected) {
      // As with TCP, close does not tell how the wait ended.
    }
  }
}
