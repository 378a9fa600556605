package dev.plait.transport;

import java.io.IOException;
import java.net.SocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.SelectableChannel;
import java.nio.channels.SocketChannel;
import org.jspecify.annotations.Nullable;

/**
 * A socket channel that never blocks. Heap buffers pass through {@link SocketBuffers}: given one,
 * the JDK would keep a direct buffer of its size for as long as the calling thread lives.
 */
final class SelectableTransport implements Transport {
  private final SocketChannel channel;
  private final @Nullable SocketAddress localAddress;
  private final @Nullable SocketAddress remoteAddress;

  SelectableTransport(SocketChannel channel) throws IOException {
    this.channel = channel;
    localAddress = channel.getLocalAddress();
    remoteAddress = channel.getRemoteAddress();
    if (channel.supportedOptions().contains(StandardSocketOptions.TCP_NODELAY)) {
      channel.setOption(StandardSocketOptions.TCP_NODELAY, true);
    }
    if (channel.supportedOptions().contains(StandardSocketOptions.SO_LINGER)
        && channel.getOption(StandardSocketOptions.SO_LINGER) > 0) {
      // Closing would block the I/O thread. The session's own close does that waiting.
      channel.setOption(StandardSocketOptions.SO_LINGER, -1);
    }
    channel.configureBlocking(false);
    SocketBuffers.reserve();
  }

  @Override
  public int read(ByteBuffer destination) throws IOException {
    if (destination.isDirect()) {
      return channel.read(destination);
    }
    ByteBuffer staging = SocketBuffers.take();
    try {
      int count = channel.read(staging.limit(Math.min(staging.limit(), destination.remaining())));
      destination.put(staging.flip());
      return count;
    } finally {
      SocketBuffers.giveBack(staging);
    }
  }

  @Override
  public void write(ByteBuffer source) throws IOException {
    if (source.isDirect()) {
      channel.write(source);
      return;
    }
    ByteBuffer staging = SocketBuffers.take();
    try {
      do {
        int count = Math.min(staging.capacity(), source.remaining());
        staging.clear().put(0, source, source.position(), count).limit(count);
        source.position(source.position() + channel.write(staging));
      } while (source.hasRemaining() && !staging.hasRemaining());
    } finally {
      SocketBuffers.giveBack(staging);
    }
  }

  @Override
  public boolean shutdownOutput() throws IOException {
    channel.shutdownOutput();
    return true;
  }

  @Override
  public void close() throws IOException {
    channel.close();
  }

  @Override
  public SelectableChannel selectable() {
    return channel;
  }

  @Override
  public @Nullable SocketAddress localAddress() {
    return localAddress;
  }

  @Override
  public @Nullable SocketAddress remoteAddress() {
    return remoteAddress;
  }
}
