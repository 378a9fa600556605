package dev.plait.tests.blocking;

import static dev.plait.tests.contract.rig.Bytes.MIB;
import static dev.plait.tests.contract.rig.Bytes.random;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.Session;
import dev.plait.Stream;
import dev.plait.config.Config;
import dev.plait.tests.contract.rig.Call;
import dev.plait.tests.contract.rig.LibraryThreads;
import dev.plait.tests.contract.rig.Rig;
import dev.plait.tests.contract.rig.Sockets;
import dev.plait.tests.contract.rig.Tls;
import dev.plait.tests.contract.rig.Transport;
import java.io.IOException;
import java.net.Socket;
import java.net.SocketAddress;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.ServerSocketChannel;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.newsclub.net.unix.AFUNIXServerSocketChannel;
import org.newsclub.net.unix.AFUNIXSocketAddress;
import org.newsclub.net.unix.AFUNIXSocketChannel;

/** Sessions that start after a preamble, on a Unix address, or on another library's channel. */
class StartingTest {
  @RegisterExtension final Rig rig = new Rig();
  @TempDir Path folder;

  private static Config config(boolean encrypted) {
    return encrypted ? Config.builder().encryption(Tls.SECRET).build() : Config.defaults();
  }

  /** The counts end in a header, in a payload, and after all that the peer sends unasked. */
  @ParameterizedTest
  @CsvSource({
    "false, false, 0", "false, false, 5", "false, false, 100000", "false, true, 5",
    "false, true, 100000", "true, false, 3", "true, false, 100", "true, true, 100"
  })
  void bytesThatWereReadTooEarlyComeFirst(boolean encrypted, boolean blocking, int count)
      throws Exception {
    Config config = config(encrypted);
    Sockets sockets = Sockets.tcp();
    byte[] bytes = random(1, 100_000);
    Stream near = rig.abortLater(Session.client(sockets.near(), config)).open();
    rig.run(
        () -> {
          near.outputStream().write(bytes);
          near.close();
        });
    Socket far = sockets.far().socket();
    ByteBuffer early = ByteBuffer.wrap(far.getInputStream().readNBytes(count));

    Session server =
        blocking
            ? Session.server(far.getInputStream(), far.getOutputStream(), config, early)
            : Session.server(far, config, early);
    early.clear().put(new byte[count]);

    assertThat(rig.abortLater(server).accept().inputStream().readAllBytes()).isEqualTo(bytes);
  }

  @Test
  void theyAreReadThoughNothingMoreArrives() throws Exception {
    Sockets sockets = Sockets.tcp();
    rig.closeLater(sockets.far());
    ByteBuffer open = ByteBuffer.allocate(12).putInt(1 << 16 | 1).putInt(2).putInt(0).flip();

    Session client = rig.abortLater(Session.client(sockets.near(), Config.defaults(), open));

    assertThat(rig.call(client::accept).get().id()).isEqualTo(2);
  }

  @Test
  void aUnixListenerWithAFullBacklogIsWaitedForUntilTheOpenTimeout() throws Exception {
    SocketAddress address = UnixDomainSocketAddress.of(folder.resolve("socket"));
    ServerSocketChannel listener =
        rig.closeLater(ServerSocketChannel.open(StandardProtocolFamily.UNIX).bind(address, 1));
    Config config = Config.builder().openTimeout(Duration.ofMillis(200)).build();

    Call<String> filling =
        rig.run(
            () -> {
              while (true) {
                rig.abortLater(Session.connect(address, config));
              }
            });
    assertThat(filling.failure())
        .isInstanceOf(SocketTimeoutException.class)
        .hasMessageContaining("openTimeout");

    Call<Session> patient = rig.call(() -> rig.abortLater(Session.connect(address))).blocked();
    rig.closeLater(listener.accept());
    assertThat(patient.get().isOpen()).isTrue();
  }

  @Test
  void aUnixAddressWithNoListenerFailsAtOnce() {
    assertThatThrownBy(() -> Session.connect(UnixDomainSocketAddress.of(folder.resolve("none"))))
        .isInstanceOf(SocketException.class);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aChannelOfAnotherProviderWorksBesideTheJdks(boolean encrypted) throws Exception {
    Joined jdk = Joined.over(Transport.TCP_CHANNEL, rig);
    Joined ends = overJunixsocket(config(encrypted));
    byte[] bytes = random(2, 8 * MIB);
    Call<byte[]> received = rig.call(ends.far().inputStream()::readAllBytes);

    ends.near().outputStream().write(bytes);
    ends.near().shutdownOutput();

    assertThat(received.get()).isEqualTo(bytes);
    assertThat(LibraryThreads.all()).noneMatch(thread -> thread.endsWith("plait-reader"));
    jdk.assertStreamWorks();
    for (int i = 0; i < 20; i++) {
      Thread.currentThread().interrupt();
      ends.far().outputStream().write(i);
      assertThat(Thread.interrupted()).isTrue();
      assertThat(ends.readNear()).isEqualTo(i);
    }
    ends.client().close();
    assertThat(AsyncTest.resultOf(ends.server().whenClosed())).hasMessageContaining("by the peer");
  }

  private Joined overJunixsocket(Config config) throws IOException {
    AFUNIXSocketAddress address = AFUNIXSocketAddress.of(folder.resolve("socket"));
    try (AFUNIXServerSocketChannel listener = AFUNIXServerSocketChannel.open()) {
      listener.bind(address);
      Session client = Session.client(AFUNIXSocketChannel.open(address), config);
      return Joined.of(client, Session.server(listener.accept().socket(), config), rig);
    }
  }
}
