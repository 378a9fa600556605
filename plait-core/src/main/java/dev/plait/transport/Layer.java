package dev.plait.transport;

import java.io.IOException;
import java.net.SocketAddress;
import java.nio.channels.SelectableChannel;
import org.jspecify.annotations.Nullable;

/** A transport on top of another, which blocks if that one does. */
abstract class Layer implements Transport {
  final Transport wire;

  Layer(Transport wire) {
    this.wire = wire;
  }

  @Override
  public void close() throws IOException {
    wire.close();
  }

  @Override
  public final @Nullable SelectableChannel selectable() {
    return wire.selectable();
  }

  @Override
  public final @Nullable SocketAddress localAddress() {
    return wire.localAddress();
  }

  @Override
  public final @Nullable SocketAddress remoteAddress() {
    return wire.remoteAddress();
  }
}
