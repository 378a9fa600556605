package dev.plait.cli.bench;

import dev.plait.Session;
import dev.plait.cli.common.Threads;
import java.io.IOException;
import java.net.Inet4Address;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.StandardProtocolFamily;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/** Accepts connections and gives each a session. No client's failure stops it. */
final class BlockingServer implements Driver.Server {
  private static final int MAX_CONNECTIONS = 1024;

  private final ExecutorService threads = Threads.perTask();
  private final Semaphore connections = new Semaphore(MAX_CONNECTIONS);
  private final BlockPool blocks = new BlockPool();
  private final ServerSocketChannel listener;
  private final InetSocketAddress address;
  private final SessionStarter starter;
  private final ConnectionLog log;

  /** Runs on the connection's own thread, so it may block. */
  interface SessionStarter {
    Session start(SocketChannel socket) throws IOException;
  }

  private BlockingServer(ServerSocketChannel listener, SessionStarter starter, ConnectionLog log)
      throws IOException {
    this.listener = listener;
    this.address = (InetSocketAddress) listener.getLocalAddress();
    this.starter = starter;
    this.log = log;
  }

  static BlockingServer start(InetSocketAddress address, SessionStarter starter, ConnectionLog log)
      throws IOException {
    // A socket of the address's own family reports 0.0.0.0 as that, and not as [::].
    ServerSocketChannel listener =
        address.getAddress() instanceof Inet4Address
            ? ServerSocketChannel.open(StandardProtocolFamily.INET)
            : ServerSocketChannel.open();
    try {
      BlockingServer server =
          new BlockingServer(listener.bind(address, MAX_CONNECTIONS), starter, log);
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
    threads.shutdownNow();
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
    if (!connections.tryAcquire()) {
      socket.close();
      throw new IOException("the server already has " + MAX_CONNECTIONS + " connections");
    }
    try {
      threads.execute(() -> serve(socket));
    } catch (RejectedExecutionException | OutOfMemoryError e) {
      connections.release();
      socket.close();
      throw new IOException("the server is out of threads", e);
    }
  }

  private void serve(SocketChannel socket) {
    SocketAddress client = socket.socket().getRemoteSocketAddress();
    try (socket;
        Session session = starter.start(socket)) {
      new ServedSession(threads, blocks).serve(session);
    } catch (IOException | RuntimeException e) {
      log.ended(client, e);
    } finally {
      connections.release();
    }
  }
}
