package dev.plait.net;

import dev.plait.Stream;
import java.io.IOException;
import java.net.Socket;
import java.net.SocketAddress;
import java.net.SocketException;
import java.time.Duration;

/** A socket whose connection is a stream. */
final class StreamSocket extends Socket {
  private final StreamSocketImpl impl;

  StreamSocket(StreamSocketImpl impl) throws SocketException {
    super(impl);
    this.impl = impl;
  }

  static Socket over(Stream stream, OptionValues options) throws IOException {
    Socket socket =
        new StreamSocket(new StreamSocketImpl(timeout -> stream, Duration.ZERO, options));
    socket.connect(BaseSocketImpl.inet(stream.session().remoteAddress()));
    return socket;
  }

  /** Java 17 leaves it to the implementation to close a socket that could not connect. */
  @Override
  public void connect(SocketAddress endpoint, int timeout) throws IOException {
    try {
      super.connect(endpoint, timeout);
    } catch (IOException e) {
      if (!isConnected()) {
        close();
      }
      throw e;
    }
  }

  /** Ends the stream outside the superclass's monitors, since lingering waits. */
  @Override
  @SuppressWarnings("UnsynchronizedOverridesSynchronized") // The superclass takes its own lock.
  public void close() throws IOException {
    super.close();
    impl.release();
  }
}
