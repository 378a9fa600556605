package dev.plait.cli.bench;

import dev.plait.Session;
import java.io.IOException;
import java.nio.channels.SocketChannel;

/** The bench on {@link Session}, with a thread for each worker and each busy stream. */
final class BlockingDriver implements Driver {
  private static final int CONNECT_TIMEOUT_MILLIS = 10_000;

  @Override
  public Server serve(Endpoint endpoint, ConnectionLog log) throws IOException {
    return BlockingServer.start(
        endpoint.address(), socket -> Session.server(socket, endpoint.config()), log);
  }

  @Override
  public Client connect(Endpoint endpoint) throws IOException {
    SocketChannel socket = SocketChannel.open();
    try {
      socket.socket().connect(endpoint.address(), CONNECT_TIMEOUT_MILLIS);
      return new BlockingClient(Session.client(socket, endpoint.config()));
    } catch (IOException e) {
      socket.close();
      throw e;
    }
  }
}
