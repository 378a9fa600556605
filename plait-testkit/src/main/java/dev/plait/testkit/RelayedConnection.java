package dev.plait.testkit;

import java.io.IOException;
import java.io.InputStream;
import java.lang.System.Logger.Level;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.util.List;

/** Two sockets joined by a {@link MemoryLink}, with a thread for each way in and out of it. */
final class RelayedConnection {
  /** Small, so that little waits outside the link's own queue. */
  static final int RECEIVE_BUFFER = 64 * 1024;

  private static final System.Logger LOG = System.getLogger(TcpRelay.class.getName());
  private static final int COPY_BUFFER = 256 * 1024;
  private static final int CONNECT_TIMEOUT_MILLIS = 10_000;
  private static final long MAX_CATCH_UP_NANOS = 10_000_000;

  private final MemoryLink link;
  private final SocketChannel client;
  private final SocketChannel server;
  private final InetSocketAddress target;
  private final Thread owner;

  RelayedConnection(
      Link link, SocketChannel client, SocketChannel server, InetSocketAddress target) {
    this.link = MemoryLink.of(link);
    this.client = client;
    this.server = server;
    this.target = target;
    this.owner = daemon("from-client", this::run);
  }

  void start() {
    owner.start();
  }

  LinkControl control() {
    return link.control();
  }

  boolean hasEnded() {
    return owner.getState() == Thread.State.TERMINATED;
  }

  void abort() {
    closeQuietly(client);
    closeQuietly(server);
    link.close();
  }

  void close() {
    abort();
    join(owner);
  }

  private void run() {
    try {
      client.setOption(StandardSocketOptions.TCP_NODELAY, true);
      server.setOption(StandardSocketOptions.TCP_NODELAY, true);
      server.setOption(StandardSocketOptions.SO_RCVBUF, RECEIVE_BUFFER);
      server.socket().connect(target, CONNECT_TIMEOUT_MILLIS);
      List<Thread> others =
          List.of(
              daemon("to-server", () -> deliver(link.server(), server)),
              daemon("from-server", () -> collect(server, link.server())),
              daemon("to-client", () -> deliver(link.client(), client)));
      others.forEach(Thread::start);
      collect(client, link.client());
      others.forEach(RelayedConnection::join);
    } catch (IOException e) {
      if (client.isOpen()) {
        LOG.log(Level.WARNING, "the relay cannot reach {0}: {1}", target, e.getMessage());
      }
    } finally {
      abort();
    }
  }

  /** Reads no more than the link has room for, so that the rest stays with the sender. */
  private static void collect(SocketChannel socket, LinkEnd end) {
    ByteBuffer buffer = ByteBuffer.allocateDirect(COPY_BUFFER);
    Lane lane = end.out();
    try {
      InputStream waiting = socket.socket().getInputStream();
      boolean backlog = false;
      long backlogSince = 0;
      while (true) {
        lane.awaitWritable();
        if (socket.read(buffer.clear().limit(Math.min(COPY_BUFFER, lane.room()))) < 0) {
          return;
        }
        // When this thread wakes late, a link would not have stood idle with bytes waiting.
        long now = System.nanoTime();
        backlogSince = backlog ? backlogSince : now;
        lane.write(buffer.flip(), Math.min(now - backlogSince, MAX_CATCH_UP_NANOS));
        end.write(buffer);
        backlog = waiting.available() > 0;
      }
    } catch (IOException e) {
      LOG.log(Level.DEBUG, "a direction of the relay ended", e);
    } finally {
      end.shutdownOutput();
    }
  }

  private static void deliver(LinkEnd end, SocketChannel socket) {
    ByteBuffer buffer = ByteBuffer.allocateDirect(COPY_BUFFER);
    try {
      while (end.read(buffer.clear()) >= 0) {
        socket.write(buffer.flip());
      }
      socket.shutdownOutput();
    } catch (IOException e) {
      // This socket's peer is gone. What it sent before is still delivered the other way.
      end.in().closeReader();
    }
  }

  static Thread daemon(String name, Runnable task) {
    Thread thread = new Thread(task, "testkit-relay-" + name);
    thread.setDaemon(true);
    return thread;
  }

  static void join(Thread thread) {
    try {
      thread.join();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private static void closeQuietly(SocketChannel socket) {
    try {
      socket.close();
    } catch (IOException e) {
      LOG.log(Level.DEBUG, "closing a relayed socket failed", e);
    }
  }
}
