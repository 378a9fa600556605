package dev.plait.testkit;

import java.io.Closeable;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/**
 * A TCP proxy that puts a link between programs in any language. Thread-safe.
 *
 * <p>Each connection gets a link of its own and four daemon threads. Past 256 connections at once,
 * a new one is closed. That, and a target that cannot be reached, are logged as warnings.
 */
public final class TcpRelay implements Closeable {
  private static final System.Logger LOG = System.getLogger(TcpRelay.class.getName());
  private static final int MAX_CONNECTIONS = 256;

  private final List<RelayedConnection> connections = new CopyOnWriteArrayList<>();
  private final Control control;
  private final ServerSocketChannel listener;
  private final InetSocketAddress address;
  private final InetSocketAddress target;
  private final Thread acceptor;

  private TcpRelay(Link link, ServerSocketChannel listener, InetSocketAddress target)
      throws IOException {
    this.control = new Control(link);
    this.listener = listener;
    this.address = (InetSocketAddress) listener.getLocalAddress();
    this.target = target;
    this.acceptor = RelayedConnection.daemon("accept", this::acceptAll);
  }

  /**
   * Starts a relay to {@code target} on a free loopback port.
   *
   * @throws IOException if it cannot listen
   */
  public static TcpRelay start(Link link, InetSocketAddress target) throws IOException {
    return start(link, new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), target);
  }

  /**
   * Starts a relay from {@code listen} to {@code target}. It accepts once this returns.
   *
   * @throws IOException if it cannot listen
   * @throws IllegalArgumentException if an address is unresolved
   */
  public static TcpRelay start(Link link, InetSocketAddress listen, InetSocketAddress target)
      throws IOException {
    if (target.isUnresolved()) {
      throw new IllegalArgumentException("the target is unresolved: " + target);
    }
    ServerSocketChannel listener = ServerSocketChannel.open();
    try {
      listener.setOption(StandardSocketOptions.SO_RCVBUF, RelayedConnection.RECEIVE_BUFFER);
      listener.bind(listen, MAX_CONNECTIONS);
      TcpRelay relay = new TcpRelay(link, listener, target);
      relay.acceptor.start();
      return relay;
    } catch (IOException | RuntimeException e) {
      listener.close();
      throw e;
    }
  }

  /** Returns the address that clients connect to. */
  public InetSocketAddress address() {
    return address;
  }

  /**
   * Returns the control of all connections. A change or a stall also holds for later connections; a
   * cut or a black hole hits only those that the relay has accepted.
   */
  public LinkControl control() {
    return control;
  }

  /** Stops listening, drops every connection, and blocks until the relay's threads have ended. */
  @Override
  public void close() throws IOException {
    listener.close();
    RelayedConnection.join(acceptor);
    connections.forEach(RelayedConnection::close);
  }

  private void acceptAll() {
    while (listener.isOpen()) {
      try {
        admit(listener.accept());
      } catch (IOException e) {
        if (listener.isOpen()) {
          LOG.log(Level.WARNING, "the relay cannot accept: {0}", e.getMessage());
          // Most likely out of file descriptors, which takes time to mend.
          LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(100));
        }
      }
    }
  }

  private void admit(SocketChannel client) throws IOException {
    connections.removeIf(RelayedConnection::hasEnded);
    try {
      if (connections.size() >= MAX_CONNECTIONS) {
        throw new IOException("it already carries " + MAX_CONNECTIONS + " connections");
      }
      control.add(client, SocketChannel.open());
    } catch (IOException e) {
      client.close();
      throw e;
    }
  }

  private final class Control implements LinkControl {
    private final LinkControl all =
        new ControlGroup(() -> connections.stream().map(RelayedConnection::control).iterator());
    private Link link;
    private boolean stalled;

    Control(Link link) {
      this.link = link.withoutSocketBuffer();
    }

    synchronized void add(SocketChannel client, SocketChannel server) {
      RelayedConnection connection = new RelayedConnection(link, client, server, target);
      if (stalled) {
        connection.control().stall();
      }
      connections.add(connection);
      connection.start();
    }

    @Override
    public synchronized void change(Link changed) {
      link = changed.withoutSocketBuffer();
      all.change(link);
    }

    @Override
    public synchronized void stall() {
      stalled = true;
      all.stall();
    }

    @Override
    public synchronized void resume() {
      stalled = false;
      all.resume();
    }

    @Override
    public void cut() {
      connections.forEach(RelayedConnection::abort);
    }

    @Override
    public void blackHole() {
      all.blackHole();
    }
  }
}
