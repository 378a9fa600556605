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
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * What a socket and a server socket share: options, a local address, and no file descriptor.
 * Standing beneath the JDK's classes leaves their state checks to them, and leaves no inherited
 * method that could reach the network.
 */
abstract class BaseSocketImpl extends SocketImpl {
  private static final int NOMINAL_BUFFER = 256 * 1024;
  private static final int MAX_LINGER_SECONDS = 65_535;

  private static final Map<SocketOption<?>, Integer> OPTION_IDS =
      Map.of(
          StandardSocketOptions.SO_LINGER, SO_LINGER,
          StandardSocketOptions.SO_SNDBUF, SO_SNDBUF,
          StandardSocketOptions.SO_RCVBUF, SO_RCVBUF,
          StandardSocketOptions.SO_KEEPALIVE, SO_KEEPALIVE,
          StandardSocketOptions.SO_REUSEADDR, SO_REUSEADDR,
          StandardSocketOptions.TCP_NODELAY, TCP_NODELAY,
          StandardSocketOptions.IP_TOS, IP_TOS);

  private static final Map<Integer, Object> DEFAULTS =
      Map.of(
          SO_TIMEOUT,
          0,
          SO_LINGER,
          -1,
          SO_SNDBUF,
          NOMINAL_BUFFER,
          SO_RCVBUF,
          NOMINAL_BUFFER,
          SO_KEEPALIVE,
          false,
          SO_REUSEADDR,
          false,
          SO_OOBINLINE,
          false,
          TCP_NODELAY,
          true,
          IP_TOS,
          0);

  private final Map<Integer, Object> options = new ConcurrentHashMap<>();
  private volatile InetSocketAddress local = new InetSocketAddress(0);

  static InetSocketAddress inet(Optional<SocketAddress> address) {
    return address.orElse(null) instanceof InetSocketAddress inet
        ? inet
        : new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
  }

  static SocketException socketClosed() {
    return new SocketException("Socket closed");
  }

  static <E extends SocketException> E causedBy(E exception, IOException cause) {
    exception.initCause(cause);
    return exception;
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

  final int intOption(int id) {
    return (Integer) Objects.requireNonNull(options.getOrDefault(id, DEFAULTS.get(id)));
  }

  @Override
  public void setOption(int id, Object value) throws SocketException {
    if (!DEFAULTS.containsKey(id)) {
      throw unknownOption(id);
    }
    if (id == SO_LINGER) {
      // Socket turns it off with a Boolean.
      int seconds = value instanceof Integer given ? given : -1;
      options.put(id, Math.max(-1, Math.min(seconds, MAX_LINGER_SECONDS)));
    } else {
      options.put(id, value);
    }
  }

  @Override
  public final Object getOption(int id) throws SocketException {
    Object value = id == SO_BINDADDR ? localHost() : options.getOrDefault(id, DEFAULTS.get(id));
    if (value == null) {
      throw unknownOption(id);
    }
    return value;
  }

  @Override
  protected final <T> void setOption(SocketOption<T> name, @Nullable T value) throws IOException {
    int id = idOf(name);
    if (value == null || !isInRange(id, value)) {
      throw new IllegalArgumentException(name + " cannot be " + value);
    }
    setOption(id, value);
  }

  private static boolean isInRange(int id, Object value) {
    return !(value instanceof Integer number)
        || id == SO_LINGER
        || (number >= 0 && (id != IP_TOS || number <= 255));
  }

  @Override
  protected final <T> T getOption(SocketOption<T> name) throws IOException {
    return name.type().cast(getOption(idOf(name)));
  }

  @Override
  protected final Set<SocketOption<?>> supportedOptions() {
    return OPTION_IDS.keySet();
  }

  private static int idOf(SocketOption<?> name) {
    Integer id = OPTION_IDS.get(name);
    if (id == null) {
      throw new UnsupportedOperationException("a stream has no option " + name);
    }
    return id;
  }

  private static SocketException unknownOption(int id) {
    return new SocketException("a stream has no option " + id);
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
  protected InputStream getInputStream() {
    throw new UnsupportedOperationException();
  }

  @Override
  protected OutputStream getOutputStream() {
    throw new UnsupportedOperationException();
  }

  @Override
  protected int available() throws IOException {
    throw new UnsupportedOperationException();
  }
}
