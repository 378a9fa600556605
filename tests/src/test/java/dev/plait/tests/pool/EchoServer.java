package dev.plait.tests.pool;

import dev.plait.Session;
import dev.plait.Stream;
import dev.plait.config.Config;
import dev.plait.config.Protocol;
import dev.plait.secure.Encryption;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.nio.channels.ServerSocketChannel;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** Echoes every stream on loopback, inside a test or as a process of its own. */
final class EchoServer implements AutoCloseable {
  final List<Session> sessions = new CopyOnWriteArrayList<>();

  private final ServerSocketChannel listener = ServerSocketChannel.open();
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final InetSocketAddress address;
  private final Thread acceptor;

  EchoServer(int port, Config config) throws IOException {
    listener.bind(at(port));
    address = (InetSocketAddress) listener.getLocalAddress();
    acceptor = new Thread(() -> acceptSessions(config));
    acceptor.start();
  }

  /** Takes a port, a protocol and perhaps a secret. At the end of its input it drains and exits. */
  public static void main(String[] args) throws Exception {
    Config.Builder config = Config.builder().protocol(Protocol.valueOf(args[1]));
    if (args.length > 2) {
      config.encryption(Encryption.secret(args[2]));
    }
    try (EchoServer server = new EchoServer(Integer.parseInt(args[0]), config.build())) {
      System.out.println(server.address().getPort());
      System.in.readAllBytes();
      server.drain();
    }
  }

  /** Has no host name, which could also stand for the IPv6 loopback address. */
  static InetSocketAddress at(int port) {
    try {
      return new InetSocketAddress(InetAddress.getByAddress(new byte[] {127, 0, 0, 1}), port);
    } catch (UnknownHostException e) {
      throw new AssertionError(e);
    }
  }

  InetSocketAddress address() {
    return address;
  }

  private void acceptSessions(Config config) {
    try {
      while (true) {
        Session session = Session.server(listener.accept(), config);
        sessions.add(session);
        threads.execute(() -> acceptStreams(session));
      }
    } catch (IOException expected) {
      // The listener was closed.
    }
  }

  private void acceptStreams(Session session) {
    try {
      while (true) {
        Stream stream = session.accept();
        threads.execute(() -> echo(stream));
      }
    } catch (IOException expected) {
      // The session has ended.
    }
  }

  static void echo(Stream stream) {
    try {
      stream.inputStream().transferTo(stream.outputStream());
      stream.close();
    } catch (IOException e) {
      stream.reset();
    }
  }

  private void stopListening() throws IOException {
    listener.close();
    try {
      acceptor.join();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  void drain() throws IOException {
    stopListening();
    for (Session session : sessions) {
      try {
        session.goAway();
        session.ping();
      } catch (IOException expected) {
        // The client had nothing under way and has left.
      }
      session.drain().join();
    }
  }

  @Override
  public void close() throws IOException {
    stopListening();
    sessions.forEach(Session::abort);
    threads.shutdownNow();
  }
}
