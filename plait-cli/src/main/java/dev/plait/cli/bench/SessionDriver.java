package dev.plait.cli.bench;

import dev.plait.Session;
import dev.plait.cli.common.Threads;
import java.io.IOException;
import java.nio.channels.SocketChannel;
import java.util.concurrent.Executor;
import java.util.function.Function;

/** The bench on {@link Session}, by its blocking calls or its asynchronous ones. */
final class SessionDriver implements Driver {
  private static final int CONNECT_TIMEOUT_MILLIS = 10_000;

  private final Function<Session, Client> clients;
  private final SessionServer.Handlers handlers;

  private SessionDriver(Function<Session, Client> clients, SessionServer.Handlers handlers) {
    this.clients = clients;
    this.handlers = handlers;
  }

  /** With a thread for each worker and each busy stream. */
  static Driver blocking() {
    Executor threads = Threads.perTask();
    return new SessionDriver(
        BlockingClient::new, blocks -> new ServedSession(threads, blocks)::serve);
  }

  /** With no thread for a worker or a stream. */
  static Driver async() {
    return new SessionDriver(
        AsyncClient::new,
        blocks ->
            (stream, acceptNext) -> {
              new AsyncService(stream, blocks).read();
              acceptNext.run();
            });
  }

  @Override
  public Server serve(Endpoint endpoint, ConnectionLog log) throws IOException {
    return SessionServer.start(endpoint, handlers, log);
  }

  @Override
  public Client connect(Endpoint endpoint) throws IOException {
    SocketChannel socket = SocketChannel.open();
    try {
      socket.socket().connect(endpoint.address(), CONNECT_TIMEOUT_MILLIS);
      return clients.apply(Session.client(socket, endpoint.config()));
    } catch (IOException e) {
      socket.close();
      throw e;
    }
  }
}
