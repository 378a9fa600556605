package dev.plait.net;

import static dev.plait.net.SessionPair.blocked;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.plait.config.Config;
import dev.plait.error.SessionClosedException;
import java.io.IOException;
import java.net.ConnectException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.Callable;
import java.util.concurrent.Future;
import javax.net.SocketFactory;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class StreamSocketFactoryTest {
  private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();
  private static final Config ONE_PENDING_OPEN =
      Config.builder().maxPendingOpens(1).openTimeout(Duration.ZERO).build();

  @AutoClose private SessionPair pair;
  @AutoClose private ServerSocket bystander;
  private InetSocketAddress address;
  private SocketFactory factory;

  @BeforeEach
  void connect() throws IOException {
    pair = SessionPair.open(ONE_PENDING_OPEN);
    factory = Sockets.socketFactory(pair.client());
    bystander = new ServerSocket(0, 1, LOOPBACK);
    address = (InetSocketAddress) bystander.getLocalSocketAddress();
  }

  @Test
  void opensAStreamOnlyOnConnectAndNeverARealSocket() throws IOException {
    Socket socket = factory.createSocket();
    assertThat(socket.isConnected() || socket.isBound()).isFalse();
    assertThat(socket.getRemoteSocketAddress()).isNull();
    assertThatThrownBy(socket::getInputStream).isInstanceOf(SocketException.class);
    assertThat(pair.client().streamCount()).isZero();

    socket.connect(address);
    socket.getOutputStream().write(7);

    assertThat(pair.server().accept().inputStream().read()).isEqualTo(7);
    assertThat(socket.getRemoteSocketAddress()).isEqualTo(address);
    assertThat(pair.client().localAddress()).contains(socket.getLocalSocketAddress());
    bystander.setSoTimeout(1);
    assertThatThrownBy(bystander::accept).isInstanceOf(SocketTimeoutException.class);
  }

  @Test
  void keepsAHostNameWithoutLookingItUp() throws IOException {
    Socket socket = factory.createSocket("agent.invalid", address.getPort());
    assertThat(socket.getInetAddress().getHostName()).isEqualTo("agent.invalid");
    assertThat(socket.getInetAddress().isLoopbackAddress()).isTrue();
    assertThat(socket.getPort()).isEqualTo(address.getPort());
  }

  @Test
  void reportsALocalAddressWithoutTakingIt() throws IOException {
    Socket socket = factory.createSocket(LOOPBACK, address.getPort(), LOOPBACK, address.getPort());
    assertThat(socket.getLocalSocketAddress()).isEqualTo(address);
  }

  @Test
  void appliesATimeoutThatWasSetBeforeConnecting() throws IOException {
    Socket socket = factory.createSocket();
    socket.setSoTimeout(10);
    socket.connect(address);
    assertThatThrownBy(socket.getInputStream()::read).isInstanceOf(SocketTimeoutException.class);
  }

  @Test
  void connectTimesOutAndClosesTheSocket() throws IOException {
    pair.client().open();
    Socket socket = factory.createSocket();
    assertThatThrownBy(() -> socket.connect(address, 10))
        .isInstanceOf(SocketTimeoutException.class)
        .hasMessageContaining("10 ms");
    assertThat(socket.isClosed()).isTrue();
  }

  @Test
  void connectHeedsTheSessionsDeadline() {
    pair.client().setOpenDeadline(Instant.EPOCH);
    assertThatThrownBy(() -> factory.createSocket().connect(address))
        .isInstanceOf(SocketTimeoutException.class);
  }

  @Test
  void connectWaitsUntilThePeerAcceptsEarlierStreams() throws Exception {
    pair.client().open();
    Future<Socket> connect = blocked(() -> factory.createSocket(LOOPBACK, address.getPort()));
    pair.server().accept();
    assertThat(connect.get().isConnected()).isTrue();
  }

  @Test
  void closeEndsABlockedConnect() throws Exception {
    pair.client().open();
    Socket socket = factory.createSocket();
    Future<Socket> connect =
        blocked(
            () -> {
              socket.connect(address);
              return socket;
            });
    socket.close();
    assertThatThrownBy(connect::get).cause().isInstanceOf(SocketException.class);
    assertThat(pair.client().streamCount()).isOne();
  }

  @Test
  void twoConnectsAtOnceLeakNoStream() throws Exception {
    pair.client().open();
    Socket socket = factory.createSocket();
    Callable<Throwable> connect = () -> catchThrowable(() -> socket.connect(address));
    Future<Throwable> first = blocked(connect);
    assertThat(connect.call()).isInstanceOf(SocketException.class);
    assertThat(first.get()).isInstanceOf(SocketException.class);
    assertThat(pair.client().streamCount()).isOne();
  }

  @Test
  void refusesANullAddressAsTheDefaultFactoryDoes() {
    for (SocketFactory each : new SocketFactory[] {SocketFactory.getDefault(), factory}) {
      assertThatThrownBy(() -> each.createSocket((InetAddress) null, address.getPort()))
          .isInstanceOf(NullPointerException.class);
    }
  }

  @Test
  void anEndedSessionRefuses() {
    pair.client().abort();
    assertThatThrownBy(() -> factory.createSocket(LOOPBACK, address.getPort()))
        .isInstanceOf(ConnectException.class)
        .hasCauseInstanceOf(SessionClosedException.class);
  }
}
