package dev.plait.tests.contract.rig;

import static java.nio.channels.Channels.newInputStream;
import static java.nio.channels.Channels.newOutputStream;

import dev.plait.Session;
import dev.plait.config.Config;
import dev.plait.testkit.Link;
import dev.plait.testkit.MemoryLink;
import dev.plait.tests.driver.BlockingDriver;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.channels.ByteChannel;
import java.nio.channels.Pipe;
import javax.net.ServerSocketFactory;
import javax.net.SocketFactory;

/** Every kind of connection that the blocking driver runs over. */
public enum Transport implements Wiring {
  TCP_CHANNEL,
  UNIX_CHANNEL,
  SOCKET,
  TLS_SOCKET,
  BYTE_CHANNEL,
  STREAM_PAIR;

  /** Both ends of one session. */
  public record Sessions(Session client, Session server) {}

  public Sessions start(Config client, Config server) throws IOException {
    return switch (this) {
      case TCP_CHANNEL -> over(Sockets.tcp(), client, server);
      case UNIX_CHANNEL -> over(Sockets.unix(), client, server);
      case SOCKET ->
          over(SocketFactory.getDefault(), ServerSocketFactory.getDefault(), client, server);
      case TLS_SOCKET ->
          over(Tls.CLIENT.getSocketFactory(), Tls.SERVER.getServerSocketFactory(), client, server);
      case BYTE_CHANNEL -> {
        MemoryLink link = MemoryLink.of(Link.pipe(64 * Bytes.KIB));
        yield over(link.client(), link.server(), client, server);
      }
      case STREAM_PAIR -> {
        Pipe up = Pipe.open();
        Pipe down = Pipe.open();
        yield new Sessions(
            Session.client(newInputStream(down.source()), newOutputStream(up.sink()), client),
            Session.server(newInputStream(up.source()), newOutputStream(down.sink()), server));
      }
    };
  }

  @Override
  public Pair connect(Config client, Config server) throws IOException {
    Sessions sessions = start(client, server);
    return new Pair(BlockingDriver.wrap(sessions.client), BlockingDriver.wrap(sessions.server));
  }

  private static Sessions over(Sockets sockets, Config client, Config server) throws IOException {
    return over(sockets.near(), sockets.far(), client, server);
  }

  private static Sessions over(ByteChannel near, ByteChannel far, Config client, Config server)
      throws IOException {
    return new Sessions(Session.client(near, client), Session.server(far, server));
  }

  private static Sessions over(
      SocketFactory sockets, ServerSocketFactory listeners, Config client, Config server)
      throws IOException {
    InetAddress loopback = InetAddress.getLoopbackAddress();
    try (ServerSocket listener = listeners.createServerSocket(0, 1, loopback)) {
      Socket near = sockets.createSocket(loopback, listener.getLocalPort());
      return new Sessions(Session.client(near, client), Session.server(listener.accept(), server));
    }
  }
}
