package dev.plait.net;

import static dev.plait.net.SessionPair.blocked;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.Stream;
import dev.plait.config.Config;
import dev.plait.error.SessionClosedException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.Future;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class SessionServerSocketTest {
  @AutoClose private SessionPair pair;
  private ServerSocket listener;

  @BeforeEach
  void listen() throws IOException {
    pair = SessionPair.open(Config.defaults());
    listener = Sockets.serverSocket(pair.server());
  }

  @Test
  void isBoundToTheSessionsAddress() {
    assertThat(pair.server().localAddress()).contains(listener.getLocalSocketAddress());
    assertThatThrownBy(() -> listener.bind(null)).isInstanceOf(SocketException.class);
  }

  @Test
  void acceptsAfterATimeout() throws IOException {
    listener.setSoTimeout(10);
    assertThatThrownBy(listener::accept).isInstanceOf(SocketTimeoutException.class);
    listener.setSoTimeout(0);
    pair.client().open().outputStream().write(7);
    Socket accepted = listener.accept();
    assertThat(accepted.getInputStream().read()).isEqualTo(7);
    assertThat(pair.client().localAddress()).contains(accepted.getRemoteSocketAddress());
  }

  @Test
  void closeEndsEveryBlockedAcceptAndNothingElse() throws Exception {
    Stream stream = pair.client().open();
    Socket accepted = listener.accept();
    Future<Socket> first = blocked(listener::accept);
    Future<Socket> second = blocked(listener::accept);

    listener.close();

    assertThatThrownBy(first::get).cause().isInstanceOf(SocketException.class);
    assertThatThrownBy(second::get).cause().isInstanceOf(SocketException.class);
    assertThatThrownBy(listener::accept).isInstanceOf(SocketException.class);
    stream.outputStream().write(7);
    assertThat(accepted.getInputStream().read()).isEqualTo(7);
    long id = pair.client().open().id();
    assertThat(pair.server().accept().id()).isEqualTo(id);
  }

  @Test
  void closingAnIdleOneLeavesTheAcceptDeadlineAlone() throws IOException {
    pair.server().setAcceptDeadline(Instant.EPOCH);
    listener.close();
    assertThatThrownBy(() -> pair.server().accept(Duration.ofSeconds(5)))
        .hasMessageContaining("deadline");
  }

  @Test
  void closesWhenTheSessionEnds() throws Exception {
    Future<Socket> accept = blocked(listener::accept);
    pair.client().close();
    assertThatThrownBy(accept::get)
        .cause()
        .isInstanceOf(SocketException.class)
        .hasCauseInstanceOf(SessionClosedException.class);
    assertThat(listener.isClosed()).isTrue();
  }

  @Test
  void oneFromTheFactoryIsBoundByItsUserAndTakesNoPort() throws IOException {
    listener.close();
    try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
        ServerSocket unbound = Sockets.serverSocketFactory(pair.server()).createServerSocket()) {
      assertThatThrownBy(unbound::accept).hasMessageContaining("not bound");
      unbound.setReuseAddress(true);
      unbound.bind(taken.getLocalSocketAddress());
      assertThat(unbound.getLocalSocketAddress()).isEqualTo(taken.getLocalSocketAddress());
      pair.client().open().outputStream().write(7);
      assertThat(unbound.accept().getInputStream().read()).isEqualTo(7);
    }
  }
}
