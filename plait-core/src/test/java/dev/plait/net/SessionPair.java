package dev.plait.net;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.Session;
import dev.plait.config.Config;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.util.concurrent.Callable;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;

/** Both ends of a session on loopback. */
record SessionPair(Session client, Session server) implements AutoCloseable {
  static SessionPair open(Config config) throws IOException {
    try (ServerSocketChannel listener = ServerSocketChannel.open()) {
      listener.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
      Session client = Session.connect(listener.getLocalAddress(), config);
      return new SessionPair(client, Session.server(listener.accept(), config));
    }
  }

  /** Starts the call on a thread of its own and returns once that thread waits. */
  static <T> Future<T> blocked(Callable<T> call) throws InterruptedException {
    FutureTask<T> task = new FutureTask<>(call);
    Thread thread = new Thread(task);
    thread.setDaemon(true);
    thread.start();
    // A lone caller may wait in a selector, where its state stays RUNNABLE.
    for (int i = 0; i < 100 && thread.getState() == Thread.State.RUNNABLE; i++) {
      Thread.sleep(1);
    }
    assertThat(task).isNotDone();
    return task;
  }

  @Override
  public void close() {
    client.abort();
    server.abort();
  }
}
