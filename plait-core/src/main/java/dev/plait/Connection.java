package dev.plait;

import dev.plait.secure.Encryption;
import dev.plait.transport.ChannelTransport;
import dev.plait.transport.SelectableTransport;
import dev.plait.transport.SocketTransport;
import dev.plait.transport.StreamTransport;
import dev.plait.transport.TlsTransport;
import dev.plait.transport.Transport;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketAddress;
import java.net.UnixDomainSocketAddress;
import java.net.UnknownHostException;
import java.nio.channels.ByteChannel;
import java.nio.channels.NotYetConnectedException;
import java.nio.channels.SelectionKey;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import javax.net.ssl.SSLSocket;
import org.jspecify.annotations.Nullable;

/**
 * A program's connection, with the kind of pump that suits it.
 *
 * @param key where to wait for a transport that does not block; null for one that does
 */
record Connection(Transport transport, @Nullable SelectionKey key) {

  static SocketChannel dial(SocketAddress address, Duration timeout) throws IOException {
    if (address instanceof UnixDomainSocketAddress) {
      return SocketChannel.open(address);
    }
    SocketAddress target = resolved(address);
    SocketChannel channel = SocketChannel.open();
    try {
      long millis = timeout.isZero() ? 0 : Math.max(1, timeout.toMillis());
      channel.socket().connect(target, (int) Math.min(millis, Integer.MAX_VALUE));
      return channel;
    } catch (IOException | RuntimeException e) {
      closeAfter(e, channel);
      throw e;
    }
  }

  private static SocketAddress resolved(SocketAddress address) throws UnknownHostException {
    if (!(address instanceof InetSocketAddress inet) || !inet.isUnresolved()) {
      return address;
    }
    InetSocketAddress found = new InetSocketAddress(inet.getHostString(), inet.getPort());
    if (found.isUnresolved()) {
      throw new UnknownHostException("no address was found for " + inet.getHostString());
    }
    return found;
  }

  static Connection of(Socket socket) throws IOException {
    // A TLS socket hands out the channel beneath its encryption.
    SocketChannel channel = socket instanceof SSLSocket ? null : socket.getChannel();
    return channel != null ? of(channel) : new Connection(new SocketTransport(socket), null);
  }

  static Connection of(ByteChannel channel) throws IOException {
    return channel instanceof SocketChannel socket
        ? selecting(socket)
        : new Connection(new ChannelTransport(channel), null);
  }

  static Connection of(InputStream in, OutputStream out) {
    return new Connection(new StreamTransport(in, out), null);
  }

  private static Connection selecting(SocketChannel channel) throws IOException {
    if (channel.isOpen() && !channel.isConnected()) {
      throw new NotYetConnectedException();
    }
    try {
      SelectableTransport transport = new SelectableTransport(channel);
      return new Connection(transport, transport.key());
    } catch (IOException e) {
      closeAfter(e, channel);
      throw e;
    }
  }

  Connection encrypted(Encryption encryption, boolean client) throws IOException {
    try {
      return new Connection(new TlsTransport(transport, encryption, client), key);
    } catch (IOException | RuntimeException e) {
      closeAfter(e, transport::close);
      throw e;
    }
  }

  Pump newPump(Monitor monitor) {
    return key == null
        ? new ThreadedPump(monitor, transport)
        : new SelectingPump(monitor, transport, key);
  }

  @Nullable SocketAddress localAddress() {
    return transport.localAddress();
  }

  @Nullable SocketAddress remoteAddress() {
    return transport.remoteAddress();
  }

  private static void closeAfter(Exception failure, Closeable resource) {
    try {
      resource.close();
    } catch (IOException e) {
      failure.addSuppressed(e);
    }
  }
}
