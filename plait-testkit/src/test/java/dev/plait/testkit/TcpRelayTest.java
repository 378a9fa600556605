package dev.plait.testkit;

import static dev.plait.testkit.MemoryLinkTest.inBackground;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.Random;
import java.util.concurrent.Future;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class TcpRelayTest {
  private ServerSocket listener;
  private TcpRelay relay;
  private Socket client;
  private Socket server;

  @BeforeEach
  void connect() throws IOException {
    listener = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
    relay = TcpRelay.start(Link.SLOW, (InetSocketAddress) listener.getLocalSocketAddress());
    client = new Socket(relay.address().getAddress(), relay.address().getPort());
    server = listener.accept();
  }

  @AfterEach
  void closingLeavesNoThread() throws IOException {
    relay.close();
    assertThat(Thread.getAllStackTraces().keySet())
        .noneMatch(thread -> thread.getName().startsWith("testkit-relay"));
    client.close();
    server.close();
    listener.close();
  }

  @Test
  void carriesBytesAndHalfCloseNoFasterThanTheLink() throws Exception {
    byte[] data = new byte[500_000];
    new Random(1).nextBytes(data);
    long start = System.nanoTime();
    Future<byte[]> received = inBackground(server.getInputStream()::readAllBytes);
    client.getOutputStream().write(data);
    client.shutdownOutput();
    assertThat(received.get()).isEqualTo(data);
    server.getOutputStream().write('k');
    server.close();
    assertThat(client.getInputStream().readAllBytes()).containsExactly('k');
    assertThat(Duration.ofNanos(System.nanoTime() - start)).isGreaterThan(Duration.ofMillis(250));
  }

  @Test
  void aStallHoldsBytesUntilItEnds() throws IOException {
    relay.control().stall();
    client.getOutputStream().write(7);
    server.setSoTimeout(100);
    assertThatThrownBy(server.getInputStream()::read).isInstanceOf(SocketTimeoutException.class);
    relay.control().resume();
    server.setSoTimeout(0);
    assertThat(server.getInputStream().read()).isEqualTo(7);
  }

  @Test
  void aCutEndsTheConnectionAndAllowsANewOne() throws IOException {
    relay.control().cut();
    assertThat(client.getInputStream().read()).isEqualTo(-1);
    assertThat(server.getInputStream().read()).isEqualTo(-1);
    try (Socket again = new Socket(relay.address().getAddress(), relay.address().getPort());
        Socket accepted = listener.accept()) {
      again.getOutputStream().write(7);
      assertThat(accepted.getInputStream().read()).isEqualTo(7);
    }
  }

  @Test
  void aBlackHoleHidesEvenAClose() throws IOException {
    relay.control().blackHole();
    client.close();
    server.setSoTimeout(100);
    assertThatThrownBy(server.getInputStream()::read).isInstanceOf(SocketTimeoutException.class);
  }
}
