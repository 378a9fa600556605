package dev.plait;

import dev.plait.transport.ChannelTransport;
import dev.plait.transport.SocketTransport;
import dev.plait.transport.StreamTransport;
import dev.plait.transport.Transport;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.Socket;
import java.net.SocketAddress;
import java.net.StandardSocketOptions;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.ByteChannel;
import java.nio.channels.NotYetConnectedException;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.function.Function;
import javax.net.ssl.SSLSocket;
import org.jspecify.annotations.Nullable;

/** A program's connection, with the kind of pump that suits it. */
record Connection(
    Function<Monitor, Pump> pumps,
    @Nullable SocketAddress localAddress,
    @Nullable SocketAddress remoteAddress) {

  static SocketChannel dial(SocketAddress address, Duration timeout) throws IOException {
    if (address instanceof UnixDomainSocketAddress) {
      return SocketChannel.open(address);
    }
    SocketChannel channel = SocketChannel.open();
    try {
      channel.socket().connect(address, (int) Math.min(timeout.toMillis(), Integer.MAX_VALUE));
      return channel;
    } catch (IOException | RuntimeException e) {
      closeAfter(e, channel);
      throw e;
    }
  }

  static Connection of(Socket socket) throws IOException {
    // A TLS socket hands out the channel beneath its encryption.
    SocketChannel channel = socket instanceof SSLSocket ? null : socket.getChannel();
    return channel != null ? of(channel) : of(new SocketTransport(socket));
  }

  static Connection of(ByteChannel channel) throws IOException {
    return channel instanceof SocketChannel socket
        ? selecting(socket)
        : of(new ChannelTransport(channel));
  }

  static Connection of(InputStream in, OutputStream out) {
    return of(new StreamTransport(in, out));
  }

  private static Connection of(Transport transport) {
    return new Connection(
        monitor -> new ThreadedPump(monitor, transport),
        transport.localAddress(),
        transport.remoteAddress());
  }

  private static Connection selecting(SocketChannel channel) throws IOException {
    if (channel.isOpen() && !channel.isConnected()) {
      throw new NotYetConnectedException();
    }
    Selector selector = null;
    try {
      if (channel.supportedOptions().contains(StandardSocketOptions.TCP_NODELAY)) {
        channel.setOption(StandardSocketOptions.TCP_NODELAY, true);
      }
      channel.configureBlocking(false);
      selector = Selector.open();
      SelectionKey key = channel.register(selector, SelectionKey.OP_READ);
      return new Connection(
          monitor -> new SelectingPump(monitor, channel, key),
          channel.getLocalAddress(),
          channel.getRemoteAddress());
    } catch (IOException e) {
      closeAfter(e, selector);
      closeAfter(e, channel);
      throw e;
    }
  }

  private static void closeAfter(Exception failure, @Nullable Closeable resource) {
    try {
      if (resource != null) {
        resource.close();
      }
    } catch (IOException e) {
      failure.addSuppressed(e);
    }
  }
}
