package dev.plait.tests.secure;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.Session;
import dev.plait.Stream;
import dev.plait.config.Config;
import dev.plait.error.AuthenticationException;
import dev.plait.error.EncryptionException;
import dev.plait.error.SessionClosedException;
import dev.plait.testkit.Link;
import dev.plait.testkit.MemoryLink;
import dev.plait.tests.driver.BlockingDriver;
import dev.plait.tests.driver.Drivers;
import dev.plait.tests.driver.Listener;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.StandardProtocolFamily;
import java.net.StandardSocketOptions;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.Channels;
import java.nio.channels.Pipe;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Encryption over each kind of connection that the blocking driver takes. */
class TransportsTest extends Scene {
  private void assertWorks(Session client, Session server, int length) throws Exception {
    Pair pair =
        new Pair(ownSession(BlockingDriver.wrap(client)), ownSession(BlockingDriver.wrap(server)));
    assertCarries(pair, length);
    assertThat(server.tlsSession().orElseThrow().getProtocol()).isEqualTo("TLSv1.3");
    assertThat(client.config().encryption()).contains(SECRET);
    client.close();
    assertThat(end(pair.server())).isExactlyInstanceOf(SessionClosedException.class);
  }

  @Test
  void aSocket() throws Exception {
    ServerSocket listener = own(new ServerSocket(0, 1, InetAddress.getLoopbackAddress()));
    Socket socket = new Socket(listener.getInetAddress(), listener.getLocalPort());
    assertWorks(
        Session.client(socket, ENCRYPTED), Session.server(listener.accept(), ENCRYPTED), 1 << 20);
  }

  @Test
  void aUnixDomainSocketThatTakesPartsOfRecords(@TempDir Path folder) throws Exception {
    ServerSocketChannel listener = own(ServerSocketChannel.open(StandardProtocolFamily.UNIX));
    listener.bind(UnixDomainSocketAddress.of(folder.resolve("s")));
    SocketChannel socket = SocketChannel.open(listener.getLocalAddress());
    socket.setOption(StandardSocketOptions.SO_SNDBUF, 1024);
    assertWorks(
        Session.client(socket, ENCRYPTED), Session.server(listener.accept(), ENCRYPTED), 1 << 20);
  }

  @Test
  void aPairOfPipes() throws Exception {
    Pipe up = Pipe.open();
    Pipe down = Pipe.open();
    assertWorks(
        Session.client(
            Channels.newInputStream(down.source()), Channels.newOutputStream(up.sink()), ENCRYPTED),
        Session.server(
            Channels.newInputStream(up.source()), Channels.newOutputStream(down.sink()), ENCRYPTED),
        1 << 20);
  }

  @Test
  void aChannelThatHoldsSevenBytes() throws Exception {
    MemoryLink link = own(MemoryLink.of(Link.pipe(7)));
    assertWorks(
        Session.client(link.client(), ENCRYPTED), Session.server(link.server(), ENCRYPTED), 20_000);
  }

  @Test
  void theTimeoutReachesAHandshakeThatIsStuckInTheConnection() throws Exception {
    MemoryLink link = own(MemoryLink.of(Link.pipe(7)));
    Config hasty = ENCRYPTED.toBuilder().handshakeTimeout(Duration.ofMillis(50)).build();
    Session client = Session.client(link.client(), hasty);
    assertThatThrownBy(client::awaitHandshake)
        .isInstanceOf(EncryptionException.class)
        .hasMessageContaining("handshakeTimeout");
    client.close();
    assertThat(link.client().isOpen()).isFalse();
    assertThat(client.tlsSession()).isEmpty();
  }

  @Test
  void closingDuringTheHandshakeStillDeliversWhatWasWritten() throws Exception {
    MemoryLink link = own(MemoryLink.of(Link.UNCONSTRAINED));
    Session client = Session.client(link.client(), ENCRYPTED);
    try (Stream stream = client.open()) {
      stream.outputStream().write(data(1000));
    }
    Future<?> closed = inBackground(() -> close(client));
    while (client.isOpen()) {
      Thread.sleep(1);
    }

    Session server = own(Session.server(link.server(), ENCRYPTED));
    assertThat(server.accept().inputStream().readAllBytes()).isEqualTo(data(1000));
    closed.get();
  }

  private static Void close(Session session) throws IOException {
    session.close();
    return null;
  }

  @Test
  void connectItselfReportsAWrongSecret() throws Exception {
    Listener listener = listen(Drivers.BLOCKING, with(OTHER_REALM));
    InetSocketAddress address = listener.address();
    Future<?> accepted = inBackground(() -> end(listener.accept()));
    assertThatThrownBy(() -> Session.connect(address, ENCRYPTED))
        .isInstanceOf(AuthenticationException.class);
    accepted.get();
  }
}
