package dev.plait.net;

import dev.plait.Session;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import javax.net.ServerSocketFactory;
import org.jspecify.annotations.Nullable;

/** Makes server sockets that accept from one session, whose config sets the backlog. */
final class SessionServerSocketFactory extends ServerSocketFactory {
  private final Session session;

  SessionServerSocketFactory(Session session) {
    this.session = session;
  }

  @Override
  public ServerSocket createServerSocket() {
    return new SessionServerSocket(session);
  }

  @Override
  public ServerSocket createServerSocket(int port) throws IOException {
    return createServerSocket(port, 0, null);
  }

  @Override
  public ServerSocket createServerSocket(int port, int backlog) throws IOException {
    return createServerSocket(port, backlog, null);
  }

  @Override
  public ServerSocket createServerSocket(int port, int backlog, @Nullable InetAddress host)
      throws IOException {
    ServerSocket socket = createServerSocket();
    socket.bind(new InetSocketAddress(host, port));
    return socket;
  }
}
