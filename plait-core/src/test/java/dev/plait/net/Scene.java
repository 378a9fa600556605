package dev.plait.net;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.concurrent.Callable;

/** The sockets that one {@link Script} acts on: a server socket, and both ends of a connection. */
final class Scene {
  /** One end. Its streams are kept, since a closed socket would not give them out again. */
  static final class End {
    Socket socket;
    InputStream in;
    OutputStream out;

    /** Makes a call under a timeout of its own, and puts back the one that the script set. */
    <T> T within(int millis, Callable<T> call) throws Exception {
      if (socket.isClosed()) {
        return call.call();
      }
      int before = socket.getSoTimeout();
      socket.setSoTimeout(millis);
      try {
        return call.call();
      } finally {
        socket.setSoTimeout(before);
      }
    }
  }

  final ServerSocket listener;
  final End[] ends = {new End(), new End()};
  private final Network network;

  Scene(Network network) throws IOException {
    this.network = network;
    listener = network.unbound();
    ends[0].socket = network.unconnected();
    // Java 17 would otherwise create a real socket's descriptor late, even after close.
    ends[0].socket.getSoTimeout();
    listener.getSoTimeout();
  }

  void connectAndAccept() throws IOException {
    ends[0].socket.connect(listener.getLocalSocketAddress());
    int before = listener.getSoTimeout();
    listener.setSoTimeout(Script.PATIENCE_MILLIS);
    ends[1].socket = network.keep(listener.accept());
    listener.setSoTimeout(before);
    for (End end : ends) {
      end.in = end.socket.getInputStream();
      end.out = end.socket.getOutputStream();
    }
  }
}
