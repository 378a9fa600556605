package dev.plait.net;

import dev.plait.config.Config;
import java.io.Closeable;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;
import javax.net.ServerSocketFactory;
import javax.net.SocketFactory;

/** Makes real loopback sockets or adapters behind one face, and closes them all at the end. */
final class Network implements AutoCloseable {
  static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

  enum Kind {
    TCP,
    STREAMS;

    Network open() throws IOException {
      return this == TCP ? tcp() : streams(Config.defaults());
    }
  }

  record Ends(Socket near, Socket far) {}

  final SocketFactory sockets;
  final ServerSocketFactory serverSockets;
  private final List<Closeable> made = new ArrayList<>();
  private final Runnable ending;

  private Network(SocketFactory sockets, ServerSocketFactory serverSockets, Runnable ending) {
    this.sockets = sockets;
    this.serverSockets = serverSockets;
    this.ending = ending;
  }

  static Network tcp() {
    return new Network(SocketFactory.getDefault(), ServerSocketFactory.getDefault(), () -> {});
  }

  static Network streams(Config config) throws IOException {
    SessionPair pair = SessionPair.open(config);
    return new Network(
        Sockets.socketFactory(pair.client()),
        Sockets.serverSocketFactory(pair.server()),
        pair::close);
  }

  Socket unconnected() throws IOException {
    return keep(sockets.createSocket());
  }

  ServerSocket unbound() throws IOException {
    return keep(serverSockets.createServerSocket());
  }

  ServerSocket listen() throws IOException {
    return keep(serverSockets.createServerSocket(0, 8, LOOPBACK));
  }

  Socket connect(ServerSocket listener) throws IOException {
    return keep(sockets.createSocket(LOOPBACK, listener.getLocalPort()));
  }

  Ends ends() throws IOException {
    try (ServerSocket listener = listen()) {
      return new Ends(connect(listener), keep(listener.accept()));
    }
  }

  <T extends Closeable> T keep(T socket) {
    made.add(socket);
    return socket;
  }

  void closeSockets() throws IOException {
    for (Closeable socket : made) {
      socket.close();
    }
    made.clear();
  }

  @Override
  public void close() throws IOException {
    closeSockets();
    ending.run();
  }
}
