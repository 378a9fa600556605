package dev.plait.net;

import static dev.plait.net.Network.LOOPBACK;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.config.Config;
import dev.plait.config.Protocol;
import dev.plait.net.Network.Ends;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.lang.ref.WeakReference;
import java.net.BindException;
import java.net.ConnectException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketAddress;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.net.UnknownHostException;
import java.time.Duration;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Each difference that docs/adapters.md lists, on Linux's TCP and on streams. {@link InterruptTest}
 * has the interrupts.
 */
class DifferencesTest {
  @AutoClose private final Network tcp = Network.tcp();
  @AutoClose private Network streams;

  @BeforeEach
  void open() throws IOException {
    streams = Network.streams(Config.builder().linger(Duration.ofHours(1)).build());
  }

  @Test
  void writesToAClosedPeerSucceedDuringItsLinger() throws IOException {
    assertThatThrownBy(() -> writeToAClosedPeer(tcp, 64)).isInstanceOf(SocketException.class);
    writeToAClosedPeer(streams, 2);
    try (Network brief = Network.streams(Config.builder().linger(Duration.ZERO).build())) {
      assertThatThrownBy(() -> writeToAClosedPeer(brief, 64)).isInstanceOf(SocketException.class);
    }
  }

  private static void writeToAClosedPeer(Network network, int mebibytes) throws IOException {
    Ends ends = network.ends();
    ends.far().close();
    assertThat(ends.near().getInputStream().read()).isEqualTo(-1);
    byte[] bytes = new byte[1 << 20];
    for (int i = 0; i < mebibytes; i++) {
      ends.near().getOutputStream().write(bytes);
    }
  }

  @Test
  void aResetDropsUnreadBytesAndNeverReadsAsTheEnd() throws Exception {
    InputStream real = afterAByteAndAReset(tcp);
    assertThat(real.read()).isEqualTo(7);
    assertThat(real.read()).isEqualTo(-1);
    assertThatThrownBy(afterAByteAndAReset(streams)::read).isInstanceOf(SocketException.class);
  }

  /** Returns once a write has met the reset. */
  private static InputStream afterAByteAndAReset(Network network) throws Exception {
    Ends ends = network.ends();
    InputStream in = ends.near().getInputStream();
    OutputStream out = ends.near().getOutputStream();
    ends.far().getOutputStream().write(7);
    while (in.available() == 0) {
      Thread.sleep(1);
    }
    ends.far().setSoLinger(true, 0);
    ends.far().close();
    assertThatThrownBy(
            () -> {
              while (true) {
                out.write(0);
                Thread.sleep(1);
              }
            })
        .isInstanceOf(SocketException.class);
    return in;
  }

  @ParameterizedTest
  @EnumSource(names = {"SMUX1", "SMUX2"})
  void onSmuxALingerOfZeroReadsAsTheEnd(Protocol protocol) throws IOException {
    assertThatThrownBy(() -> readAfterAReset(tcp)).isInstanceOf(SocketException.class);
    try (Network smux = Network.streams(Config.builder().protocol(protocol).build())) {
      assertThat(readAfterAReset(smux)).isEqualTo(-1);
    }
  }

  private static int readAfterAReset(Network network) throws IOException {
    Ends ends = network.ends();
    ends.near().setSoLinger(true, 0);
    ends.near().close();
    return ends.far().getInputStream().read();
  }

  @Test
  void aRefusalFailsALaterCall() throws IOException {
    Socket deaf = tcp.unconnected();
    deaf.bind(new InetSocketAddress(LOOPBACK, 0));
    assertThatThrownBy(() -> tcp.unconnected().connect(deaf.getLocalSocketAddress()))
        .isInstanceOf(ConnectException.class);
    try (Network full = Network.streams(Config.builder().acceptBacklog(1).build())) {
      ServerSocket listener = full.listen();
      full.connect(listener).getOutputStream().write(1);
      Socket refused = full.connect(listener);
      assertThatThrownBy(refused.getInputStream()::read).isExactlyInstanceOf(SocketException.class);
    }
  }

  @Test
  void aFailedConnectClosesTheSocketOnEveryJdk() throws IOException {
    Socket deaf = tcp.unconnected();
    deaf.bind(new InetSocketAddress(LOOPBACK, 0));
    SocketAddress address = deaf.getLocalSocketAddress();
    Socket real = tcp.unconnected();
    assertThatThrownBy(() -> real.connect(address)).isInstanceOf(ConnectException.class);
    assertThat(real.isClosed()).isEqualTo(Runtime.version().feature() >= 24);
    streams.close();
    Socket adapted = streams.unconnected();
    assertThatThrownBy(() -> adapted.connect(address)).isInstanceOf(ConnectException.class);
    assertThat(adapted.isClosed()).isTrue();
  }

  @Test
  void anAddressIsOnlyALabel() throws IOException {
    SocketAddress taken = tcp.listen().getLocalSocketAddress();
    assertThatThrownBy(() -> tcp.unbound().bind(taken)).isInstanceOf(BindException.class);
    streams.unbound().bind(taken);

    SocketAddress unresolved = InetSocketAddress.createUnresolved("localhost", 1);
    assertThatThrownBy(() -> tcp.unconnected().connect(unresolved))
        .isInstanceOf(UnknownHostException.class);
    streams.unconnected().connect(unresolved);
  }

  @Test
  void optionsAreNotRounded() throws IOException {
    Socket real = tcp.unconnected();
    Socket adapted = streams.unconnected();
    for (Socket socket : new Socket[] {real, adapted}) {
      socket.setReceiveBufferSize(Integer.MAX_VALUE);
      socket.setTrafficClass(255);
    }
    assertThat(real.getReceiveBufferSize()).isLessThan(Integer.MAX_VALUE);
    assertThat(real.getTrafficClass()).isEqualTo(252);
    assertThat(adapted.getReceiveBufferSize()).isEqualTo(Integer.MAX_VALUE);
    assertThat(adapted.getTrafficClass()).isEqualTo(255);
  }

  @Test
  void streamsOutliveTheServerSocketInTheBacklog() throws IOException {
    ServerSocket real = tcp.listen();
    Socket dropped = tcp.connect(real);
    real.close();
    // The write draws the reset even if the handshake's last step was still on its way.
    assertThatThrownBy(
            () -> {
              dropped.getOutputStream().write(7);
              dropped.getInputStream().read();
            })
        .isInstanceOf(SocketException.class);

    ServerSocket adapted = streams.listen();
    Socket waiting = streams.connect(adapted);
    adapted.close();
    waiting.getOutputStream().write(7);
    assertThat(streams.listen().accept().getInputStream().read()).isEqualTo(7);
  }

  @Test
  void thereIsNoUrgentData() throws IOException {
    tcp.ends().near().sendUrgentData(1);
    Socket adapted = streams.ends().near();
    assertThatThrownBy(() -> adapted.sendUrgentData(1)).isInstanceOf(SocketException.class);
  }

  @Test
  void theGarbageCollectorClosesNothing() throws IOException {
    ServerSocket real = tcp.listen();
    ServerSocket adapted = streams.listen();
    WeakReference<Socket> lostReal = abandon(tcp, real);
    WeakReference<Socket> lostAdapter = abandon(streams, adapted);
    Socket realPeer = tcp.keep(real.accept());
    Socket adaptedPeer = adapted.accept();
    do {
      System.gc();
    } while (!lostReal.refersTo(null) || !lostAdapter.refersTo(null));
    assertThat(realPeer.getInputStream().read()).isEqualTo(-1);
    adaptedPeer.setSoTimeout(20);
    assertThatThrownBy(adaptedPeer.getInputStream()::read)
        .isInstanceOf(SocketTimeoutException.class);
  }

  private static WeakReference<Socket> abandon(Network network, ServerSocket listener)
      throws IOException {
    return new WeakReference<>(network.sockets.createSocket(LOOPBACK, listener.getLocalPort()));
  }
}
