package dev.plait.net;

import static dev.plait.net.SessionPair.blocked;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.Session;
import dev.plait.config.Config;
import dev.plait.error.SessionClosedException;
import dev.plait.error.StreamResetException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.net.StandardSocketOptions;
import java.nio.channels.Channels;
import java.nio.channels.Pipe;
import java.util.Random;
import java.util.concurrent.Future;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Test;

class StreamSocketTest {
  /** Run on TCP too, which shows that these expectations are those of a real socket. */
  abstract static class Contract {
    Socket near;
    Socket far;

    @AfterEach
    void closeSockets() throws IOException {
      near.close();
      far.close();
    }

    @Test
    void isConnectedAndEachEndKnowsTheOther() {
      assertThat(near.isConnected() && near.isBound()).isTrue();
      assertThat(near.getRemoteSocketAddress()).isNotNull().isEqualTo(far.getLocalSocketAddress());
      assertThat(near.getLocalSocketAddress()).isNotNull().isEqualTo(far.getRemoteSocketAddress());
      assertThat(near.getChannel()).isNull();
    }

    @Test
    void cannotBeConnectedOrBoundAgain() {
      assertThatThrownBy(() -> near.connect(near.getRemoteSocketAddress()))
          .isInstanceOf(SocketException.class);
      assertThatThrownBy(() -> near.bind(null)).isInstanceOf(SocketException.class);
      assertThat(near.isClosed()).isFalse();
    }

    @Test
    void carriesMoreThanAWindow() throws Exception {
      byte[] bytes = new byte[2 << 20];
      new Random(1).nextBytes(bytes);
      Future<byte[]> received = blocked(() -> far.getInputStream().readAllBytes());
      near.getOutputStream().write(bytes);
      near.close();
      assertThat(received.get()).isEqualTo(bytes);
    }

    @Test
    void readsOnAfterShuttingDownOutput() throws IOException {
      OutputStream out = near.getOutputStream();
      out.write(0xff);
      near.shutdownOutput();
      assertThat(far.getInputStream().read()).isEqualTo(0xff);
      assertThat(far.getInputStream().read()).isEqualTo(-1);
      far.getOutputStream().write(7);
      assertThat(near.getInputStream().read()).isEqualTo(7);
      assertThat(near.isOutputShutdown()).isTrue();
      assertThatThrownBy(() -> out.write(1)).isInstanceOf(SocketException.class);
      assertThatThrownBy(near::shutdownOutput).isInstanceOf(SocketException.class);
    }

    @Test
    void shuttingDownInputEndsReadsAndNotWrites() throws Exception {
      InputStream in = near.getInputStream();
      Future<Integer> read = blocked(in::read);
      near.shutdownInput();
      assertThat(read.get()).isEqualTo(-1);
      assertThat(in.read()).isEqualTo(-1);
      assertThat(in.available()).isZero();
      near.getOutputStream().write(7);
      assertThat(far.getInputStream().read()).isEqualTo(7);
    }

    @Test
    void countsAvailableBytesAndChecksBounds() throws IOException {
      InputStream in = near.getInputStream();
      assertThat(in.read(new byte[0])).isZero();
      far.getOutputStream().write(new byte[3]);
      assertThat(in.read()).isZero();
      assertThat(in.available()).isEqualTo(2);
      assertThatThrownBy(() -> in.read(new byte[1], 1, 1))
          .isInstanceOf(IndexOutOfBoundsException.class);
    }

    @Test
    void staysUsableAfterATimeout() throws IOException {
      near.setSoTimeout(10);
      assertThatThrownBy(near.getInputStream()::read).isInstanceOf(SocketTimeoutException.class);
      near.setSoTimeout(0);
      far.getOutputStream().write(7);
      assertThat(near.getInputStream().read()).isEqualTo(7);
    }

    @Test
    void closeEndsABlockedRead() throws Exception {
      Future<Integer> read = blocked(near.getInputStream()::read);
      near.close();
      assertThatThrownBy(read::get).cause().isInstanceOf(SocketException.class);
    }

    @Test
    void closeEndsABlockedWrite() throws Exception {
      OutputStream out = near.getOutputStream();
      Future<Void> write =
          blocked(
              () -> {
                while (true) {
                  out.write(new byte[1 << 20]);
                }
              });
      near.close();
      assertThatThrownBy(write::get).cause().isInstanceOf(SocketException.class);
    }

    @Test
    void closingItsOutputStreamClosesIt() throws IOException {
      InputStream in = near.getInputStream();
      OutputStream out = near.getOutputStream();
      out.close();
      assertThat(near.isClosed() && near.isConnected()).isTrue();
      assertThat(near.getRemoteSocketAddress()).isEqualTo(far.getLocalSocketAddress());
      assertThatThrownBy(in::read).isInstanceOf(SocketException.class);
      assertThatThrownBy(in::available).isInstanceOf(SocketException.class);
      assertThatThrownBy(() -> out.write(1)).isInstanceOf(SocketException.class);
      assertThatThrownBy(near::getSoTimeout).isInstanceOf(SocketException.class);
      assertThat(far.getInputStream().read()).isEqualTo(-1);
    }

    @Test
    void aLingerOfZeroResets() throws IOException {
      near.setSoLinger(true, 0);
      near.close();
      assertThatThrownBy(far.getInputStream()::read)
          .isInstanceOf(SocketException.class)
          .hasMessageStartingWith("Connection reset");
    }

    @Test
    void theEndOutlivesCloseAndEmptyWritesNeverFail() throws IOException {
      InputStream in = near.getInputStream();
      OutputStream out = near.getOutputStream();
      far.shutdownOutput();
      assertThat(in.read()).isEqualTo(-1);
      near.close();
      assertThat(in.read()).isEqualTo(-1);
      out.write(new byte[0]);
    }

    @Test
    void shuttingDownInputDoesNotHideAResetThatWasRead() throws IOException {
      InputStream in = far.getInputStream();
      near.setSoLinger(true, 0);
      near.close();
      assertThatThrownBy(in::read).isInstanceOf(SocketException.class);
      far.shutdownInput();
      assertThatThrownBy(in::read).isInstanceOf(SocketException.class);
    }

    @Test
    void aLongerLingerDelivers() throws IOException {
      near.setSoLinger(true, 30);
      near.getOutputStream().write(new byte[1000]);
      near.close();
      assertThat(far.getInputStream().readAllBytes()).hasSize(1000);
    }

    @Test
    void optionsReadTheSameThroughBothApis() throws IOException {
      assertThat(near.getSoLinger()).isEqualTo(-1);
      near.setOption(StandardSocketOptions.SO_LINGER, 5);
      assertThat(near.getSoLinger()).isEqualTo(5);
      near.setSoLinger(false, 0);
      assertThat(near.getOption(StandardSocketOptions.SO_LINGER)).isNegative();
      near.setKeepAlive(true);
      assertThat(near.getOption(StandardSocketOptions.SO_KEEPALIVE)).isTrue();
      near.setOption(StandardSocketOptions.TCP_NODELAY, false);
      assertThat(near.getTcpNoDelay()).isFalse();
      assertThat(near.getReceiveBufferSize()).isPositive();
      assertThat(near.supportedOptions()).contains(StandardSocketOptions.SO_SNDBUF);
    }

    @Test
    void refusesBadOptions() {
      assertThatThrownBy(() -> near.setSoTimeout(-1)).isInstanceOf(IllegalArgumentException.class);
      assertThatThrownBy(() -> near.setOption(StandardSocketOptions.SO_SNDBUF, -1))
          .isInstanceOf(IllegalArgumentException.class);
      assertThatThrownBy(() -> near.setOption(StandardSocketOptions.SO_KEEPALIVE, null))
          .isInstanceOf(IllegalArgumentException.class);
      assertThatThrownBy(() -> near.getOption(StandardSocketOptions.SO_BROADCAST))
          .isInstanceOf(UnsupportedOperationException.class);
    }
  }

  @Nested
  class OverTcp extends Contract {
    @BeforeEach
    void connect() throws IOException {
      try (ServerSocket listener = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
        near = new Socket(listener.getInetAddress(), listener.getLocalPort());
        far = listener.accept();
      }
    }
  }

  @Nested
  class OverAStream extends Contract {
    private SessionPair pair;

    @BeforeEach
    void connect() throws IOException {
      pair = SessionPair.open(Config.defaults());
      near = Sockets.socket(pair.client().open());
      far = Sockets.socket(pair.server().accept());
    }

    @AfterEach
    void endSessions() {
      pair.close();
    }

    @Test
    void closeLeavesTheSessionOpen() throws IOException {
      near.close();
      assertThat(pair.client().streamCount()).isZero();
      assertThat(pair.client().isOpen()).isTrue();
    }

    @Test
    void aResetIsTheCause() throws IOException {
      near.setSoLinger(true, 0);
      near.close();
      assertThatThrownBy(far.getInputStream()::read).hasCauseInstanceOf(StreamResetException.class);
    }

    @Test
    void aWholeReplyOutlivesAReset() throws IOException {
      near.getOutputStream().write(7);
      near.shutdownOutput();
      pair.client().flush();
      near.setSoLinger(true, 0);
      near.close();
      pair.client().flush();
      pair.client().ping();
      assertThat(far.getInputStream().readAllBytes()).containsExactly(7);
    }

    @Test
    void aLostSessionIsNoEndOfStream() throws IOException {
      pair.server().abort();
      assertThatThrownBy(near.getInputStream()::read)
          .isInstanceOf(SocketException.class)
          .hasCauseInstanceOf(SessionClosedException.class);
    }
  }

  @Test
  void reportsLoopbackWhenTheSessionHasNoAddress() throws IOException {
    Pipe silent = Pipe.open();
    Session session =
        Session.client(Channels.newInputStream(silent.source()), OutputStream.nullOutputStream());
    try (Socket socket = Sockets.socket(session.open())) {
      InetSocketAddress loopback = new InetSocketAddress(InetAddress.getLoopbackAddress(), 0);
      assertThat(socket.getRemoteSocketAddress()).isEqualTo(loopback);
      assertThat(socket.getLocalSocketAddress()).isEqualTo(loopback);
    } finally {
      silent.sink().close();
      session.abort();
    }
  }
}
