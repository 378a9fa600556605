package dev.plait.tests.libp2p;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;

/** Listens on loopback, and gives each two connections to a relay; see interop/README.md. */
final class RelayPort implements AutoCloseable {
  private final ServerSocketChannel listener = ServerSocketChannel.open();
  private final Relay relay;

  RelayPort(Relay relay) throws IOException {
    this.relay = relay;
    listener.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
    new Thread(this::acceptPairs, "relay port").start();
  }

  String address() {
    return "localhost:" + listener.socket().getLocalPort();
  }

  int streams() {
    return relay.streams();
  }

  private void acceptPairs() {
    try (listener) {
      while (true) {
        relay.join(accept(), accept());
      }
    } catch (ClosedChannelException expected) {
      // The test is over.
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private SocketChannel accept() throws IOException {
    SocketChannel socket = listener.accept();
    socket.setOption(StandardSocketOptions.TCP_NODELAY, true);
    socket.write(ByteBuffer.allocate(1));
    return socket;
  }

  @Override
  public void close() throws IOException {
    listener.close();
    relay.close();
  }
}
