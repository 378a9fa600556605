package dev.plait.driver;

import dev.plait.transport.Transport;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SelectableChannel;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** Notes which threads use a transport, and can make it throw. */
final class WatchedTransport implements Transport {
  final Set<Thread> readers = ConcurrentHashMap.newKeySet();
  final Set<Thread> writers = ConcurrentHashMap.newKeySet();
  volatile Error readFailure;
  volatile Error writeFailure;

  private final Transport wire;

  WatchedTransport(Transport wire) {
    this.wire = wire;
  }

  @Override
  public int read(ByteBuffer destination) throws IOException {
    readers.add(Thread.currentThread());
    if (readFailure != null) {
      throw readFailure;
    }
    return wire.read(destination);
  }

  @Override
  public void write(ByteBuffer source) throws IOException {
    writers.add(Thread.currentThread());
    if (writeFailure != null) {
      throw writeFailure;
    }
    wire.write(source);
  }

  @Override
  public boolean shutdownOutput() throws IOException {
    return wire.shutdownOutput();
  }

  @Override
  public void close() throws IOException {
    wire.close();
  }

  @Override
  public SelectableChannel selectable() {
    return wire.selectable();
  }
}
