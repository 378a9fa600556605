package dev.plait.cli.bench;

import dev.plait.Session;
import dev.plait.Stream;
import dev.plait.cli.common.Threads;
import dev.plait.config.Config;
import java.io.IOException;
import java.net.Inet4Address;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.StandardProtocolFamily;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/** Accepts connections and gives each a session, but no thread. No client's failure stops it. */
final class SessionServer implements Driver.Server {
  private static final int MAX_CONNECTIONS = 1024;

  private final Set<Session> sessions = ConcurrentHashMap.newKeySet();
  private final BlockPool blocks = new BlockPool();
  private final ServerSocketChannel listener;
  private final InetSocketAddress address;
  private final Config config;
  private final Handlers handlers;
  private final ConnectionLog log;

  interface Handlers {
    Handler forSession(BlockPool blocks);
  }

  /** Serves one session's streams. */
  interface Handler {
    /** Starts to serve a stream without blocking, and runs {@code acceptNext} to get another. */
    void serve(Stream stream, Runnable acceptNext);
  }

  private SessionServer(
      ServerSocketChannel listener, Config config, Handlers handlers, ConnectionLog log)
      throws IOException {
    this.listener = listener;
    this.address = (InetSocketAddress) listener.getLocalAddress();
    this.config = config;
    this.handlers = handlers;
    this.log = log;
  }

  static SessionServer start(Endpoint endpoint, Handlers handlers, ConnectionLog log)
      throws IOException {
    InetSocketAddress address = endpoint.address();
    // A socket of the address's own family reports 0.0.0.0 as that, and not as [::].
    ServerSocketChannel listener =
        address.getAddress() instanceof Inet4Address
            ? ServerSocketChannel.open(StandardProtocolFamily.INET)
            : ServerSocketChannel.open();
    try {
      SessionServer server =
          new SessionServer(
              listener.bind(address, MAX_CONNECTIONS), endpoint.config(), handlers, log);
      Threads.daemon("bench-accept", server::acceptAll).start();
      return server;
    } catch (IOException e) {
      listener.close();
      throw e;
    }
  }

  @Override
  public InetSocketAddress address() {
    return address;
  }

  @Override
  public void close() throws IOException {
    listener.close();
    sessions.forEach(Session::abort);
  }

  private void acceptAll() {
    while (listener.isOpen()) {
      try {
        admit(listener.accept());
      } catch (IOException e) {
        if (listener.isOpen()) {
          log.cannotAccept(e);
          // Most likely out of file descriptors, which takes time to mend.
          LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(100));
        }
      }
    }
  }

  private void admit(SocketChannel socket) throws IOException {
    if (sessions.size() >= MAX_CONNECTIONS) {
      socket.close();
      throw new IOException("the server already has " + MAX_CONNECTIONS + " connections");
    }
    SocketAddress client = socket.socket().getRemoteSocketAddress();
    try {
      new Connection(Session.server(socket, config), client).start();
    } catch (IOException | RuntimeException | OutOfMemoryError e) {
      socket.close();
      log.ended(client, e);
    }
  }

  private final class Connection extends AsyncTask {
    private final Handler handler = handlers.forSession(blocks);
    private final Session session;
    private final SocketAddress client;

    Connection(Session session, SocketAddress client) {
      this.session = session;
      this.client = client;
    }

    void start() {
      sessions.add(session);
      after(session.whenClosed(), cause -> sessions.remove(session));
      if (!listener.isOpen()) {
        // The server's close may have missed it.
        session.abort();
      }
      accept();
    }

    private void accept() {
      after(session.acceptAsync(), stream -> handler.serve(stream, this::accept));
    }

    @Override
    void failed(Throwable cause) {
      // One that has ended may still be telling its peer why.
      if (session.isOpen()) {
        session.abort();
      }
      log.ended(client, cause);
    }
  }
}
