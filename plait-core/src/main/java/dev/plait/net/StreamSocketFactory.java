package dev.plait.net;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.time.Duration;
import java.util.Objects;
import javax.net.SocketFactory;
import org.jspecify.annotations.Nullable;

/** Makes sockets that open a stream when they connect. */
final class StreamSocketFactory extends SocketFactory {
  private final Opener opener;
  private final Duration openTimeout;

  StreamSocketFactory(Opener opener, Duration openTimeout) {
    this.opener = opener;
    this.openTimeout = openTimeout;
  }

  @Override
  public Socket createSocket() throws IOException {
    return new StreamSocket(new StreamSocketImpl(opener, openTimeout, OptionValues.ofSocket()));
  }

  @Override
  public Socket createSocket(@Nullable String host, int port) throws IOException {
    return createSocket(host, port, null, 0);
  }

  @Override
  public Socket createSocket(InetAddress host, int port) throws IOException {
    return createSocket(host, port, null, 0);
  }

  @Override
  public Socket createSocket(
      @Nullable String host, int port, @Nullable InetAddress localHost, int localPort)
      throws IOException {
    return connected(
        host == null
            ? new InetSocketAddress(InetAddress.getLoopbackAddress(), port)
            : InetSocketAddress.createUnresolved(host, port),
        new InetSocketAddress(localHost, localPort));
  }

  @Override
  public Socket createSocket(
      InetAddress host, int port, @Nullable InetAddress localHost, int localPort)
      throws IOException {
    return connected(
        new InetSocketAddress(Objects.requireNonNull(host, "host"), port),
        new InetSocketAddress(localHost, localPort));
  }

  private Socket connected(InetSocketAddress remote, InetSocketAddress local) throws IOException {
    Socket socket = createSocket();
    socket.bind(local);
    socket.connect(remote);
    return socket;
  }
}
