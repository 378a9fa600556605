package dev.plait.transport;

import java.io.IOException;
import java.nio.ByteBuffer;

/** Holds each call of a blocking transport to its {@link CallSize}. */
final class RationedTransport extends Layer {
  private final CallSize reads = new CallSize();
  private final CallSize writes = new CallSize();

  RationedTransport(Transport wire) {
    super(wire);
  }

  @Override
  public int read(ByteBuffer destination) throws IOException {
    int limit = destination.limit();
    try {
      destination.limit(destination.position() + reads.limit(destination.remaining()));
      int count = wire.read(destination);
      reads.used(count);
      return count;
    } finally {
      destination.limit(limit);
    }
  }

  @Override
  public void write(ByteBuffer source) throws IOException {
    int start = source.position();
    int limit = source.limit();
    try {
      wire.write(source.limit(start + writes.limit(source.remaining())));
      writes.used(source.position() - start);
    } finally {
      source.limit(limit);
    }
  }

  @Override
  public boolean shutdownOutput() throws IOException {
    return wire.shutdownOutput();
  }

  @Override
  public void close() throws IOException {
    reads.release();
    writes.release();
    super.close();
  }
}
