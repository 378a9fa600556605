package dev.plait.tests.libp2p;

import dev.plait.Session;
import dev.plait.Stream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SocketChannel;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;

/** A relay on the blocking API, with a thread for each direction of a stream. */
final class BlockingRelay implements Relay {
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final List<Session> sessions = new CopyOnWriteArrayList<>();
  private final AtomicInteger streams = new AtomicInteger();

  @Override
  public void join(SocketChannel front, SocketChannel back) throws IOException {
    Session server = Session.server(front);
    Session client = Session.client(back);
    sessions.addAll(List.of(server, client));
    threads.execute(() -> acceptAll(server, client));
    threads.execute(() -> acceptAll(client, server));
  }

  private void acceptAll(Session from, Session to) {
    try {
      while (true) {
        Stream accepted = from.accept();
        streams.incrementAndGet();
        joinToNew(accepted, to);
      }
    } catch (IOException sessionEnded) {
      to.abort();
    }
  }

  private void joinToNew(Stream accepted, Session to) {
    try {
      Stream opened = to.open();
      AtomicInteger directions = new AtomicInteger(2);
      threads.execute(() -> copy(accepted, opened, directions));
      threads.execute(() -> copy(opened, accepted, directions));
    } catch (IOException refused) {
      accepted.reset();
    }
  }

  private static void copy(Stream from, Stream to, AtomicInteger directions) {
    ByteBuffer buffer = ByteBuffer.allocate(16 * 1024);
    try {
      while (from.read(buffer.clear()) >= 0) {
        to.write(buffer.flip());
      }
      to.shutdownOutput();
    } catch (IOException e) {
      from.reset(Relay.resetCode(e));
      to.reset(Relay.resetCode(e));
    }
    if (directions.decrementAndGet() == 0) {
      from.close();
      to.close();
    }
  }

  @Override
  public int streams() {
    return streams.get();
  }

  @Override
  public void close() {
    sessions.forEach(Session::abort);
    threads.shutdown();
  }
}
