package dev.plait.net;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.SocketException;
import java.net.SocketImpl;
import java.net.SocketOption;
import java.net.StandardSocketOptions;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What a socket and a server socket share: options, a local address, and no file descriptor.
 * Standing beneath the JDK's classes leaves their state checks to them, and leaves no inherited
 * method that could reach the network.
 */
abstract class BaseSocketImpl extends SocketImpl {
  private static final Map<Integer, SocketOption<?>> OPTIONS_BY_ID =
      Map.of(
          SO_LINGER, StandardSocketOptions.SO_LINGER,
          SO_SNDBUF, StandardSocketOptions.SO_SNDBUF,
          SO_RCVBUF, StandardSocketOptions.SO_RCVBUF,
          SO_KEEPALIVE, StandardSocketOptions.SO_KEEPALIVE,
          SO_REUSEADDR, StandardSocketOptions.SO_REUSEADDR,
          TCP_NODELAY, StandardSocketOptions.TCP_NODELAY,
          IP_TOS, StandardSocketOptions.IP_TOS);

  final OptionValues options;
  private volatile InetSocketAddress local = new InetSocketAddress(0);
  private volatile int timeoutMillis;
  private volatile boolean oobInline;
  private volatile boolean closed;

  BaseSocketImpl(OptionValues options) {
    this.options = options;
  }

  static InetSocketAddress inet(Optional<SocketAddress> address) {
    return address.orElse(null) instanceof InetSocketAddress inet
        ? inet
        : new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
  }

  /** The JDK calls this while it holds a monitor, so whatever may wait is done afterwards. */
  @Override
  protected final void close() {
    closed = true;
  }

  final boolean isClosed() {
    return closed;
  }

  final void checkOpen() throws SocketException {
    if (closed) {
      throw Failures.socketClosed();
    }
  }

  /** Fills in from the session's address whatever {@code bind} left open. */
  final void completeLocalAddress(Optional<SocketAddress> sessionAddress) {
    InetSocketAddress bound = local;
    InetSocketAddress fallback = inet(sessionAddress);
    local =
        new InetSocketAddress(
            bound.getAddress().isAnyLocalAddress() ? fallback.getAddress() : bound.getAddress(),
            bound.getPort() == 0 ? fallback.getPort() : bound.getPort());
  }

  @Override
  protected final void bind(InetAddress host, int port) {
    local = new InetSocketAddress(host, port);
  }

  final InetAddress localHost() {
    return local.getAddress();
  }

  @Override
  protected final int getLocalPort() {
    return local.getPort();
  }

  final int timeoutMillis() {
    return timeoutMillis;
  }

  @Override
  public final void setOption(int id, Object value) throws SocketException {
    checkOpen();
    switch (id) {
      case SO_TIMEOUT -> timeoutMillis = (Integer) value;
      case SO_OOBINLINE -> oobInline = (Boolean) value;
      // Socket turns it off with a Boolean.
      case SO_LINGER -> options.setPortable(named(id), value instanceof Boolean ? -1 : value);
      default -> options.setPortable(named(id), value);
    }
  }

  @Override
  public final Object getOption(int id) throws SocketException {
    checkOpen();
    return switch (id) {
      case SO_TIMEOUT -> timeoutMillis;
      case SO_OOBINLINE -> oobInline;
      case SO_BINDADDR -> localHost();
      default -> options.getPortable(named(id));
    };
  }

  private static SocketOption<?> named(int id) throws SocketException {
    SocketOption<?> option = OPTIONS_BY_ID.get(id);
    if (option == null) {
      throw new SocketException("Unknown option " + id);
    }
    return option;
  }

  @Override
  protected final <T> void setOption(SocketOption<T> name, @Nullable T value) throws IOException {
    options.set(name, value);
  }

  @Override
  protected final <T> T getOption(SocketOption<T> name) throws IOException {
    return options.get(name);
  }

  @Override
  protected final Set<SocketOption<?>> supportedOptions() {
    return options.supported();
  }

  @Override
  protected final void create(boolean stream) {}

  @Override
  protected final void sendUrgentData(int data) throws SocketException {
    throw new SocketException("a stream has no urgent data");
  }

  // SocketImpl serves both kinds of socket; each subclass replaces the calls that its kind makes.

  @Override
  protected final void connect(String host, int port) throws IOException {
    connect(InetSocketAddress.createUnresolved(host, port), 0);
  }

  @Override
  protected final void connect(InetAddress host, int port) throws IOException {
    connect(new InetSocketAddress(host, port), 0);
  }

  @Override
  protected void connect(SocketAddress endpoint, int timeoutMillis) throws IOException {
    throw new UnsupportedOperationException();
  }

  @Override
  protected void listen(int backlog) {
    throw new UnsupportedOperationException();
  }

  @Override
  protected final void accept(SocketImpl accepted) {
    throw new UnsupportedOperationException();
  }

  @Override
  protected InputStream getInputStream() throws IOException {
    throw new UnsupportedOperationException();
  }

  @Override
  protected OutputStream getOutputStream() throws IOException {
    throw new UnsupportedOperationException();
  }

  @Override
  protected int available() throws IOException {
    throw new UnsupportedOperationException();
  }
}
