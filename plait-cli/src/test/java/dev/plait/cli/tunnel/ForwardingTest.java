package dev.plait.cli.tunnel;

import static dev.plait.cli.tunnel.Rig.assertReset;
import static dev.plait.cli.tunnel.Rig.await;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.abort;

import dev.plait.cli.common.HostPort;
import dev.plait.cli.common.Threads;
import dev.plait.cli.tunnel.Rig.Flow;
import dev.plait.cli.tunnel.Rig.Mode;
import dev.plait.config.Protocol;
import dev.plait.netty.SessionHandler;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class ForwardingTest extends WithRig {
  private static final int MIB = 1 << 20;

  @ParameterizedTest
  @MethodSource(EVERY_TUNNEL)
  void eitherEndMayHalfCloseAndGoOnReading(Protocol protocol, Mode mode) throws Exception {
    InetSocketAddress entrance = rig.start(protocol, mode);
    Flow first = rig.connect(entrance);
    transfer(first.near(), first.far());
    transfer(first.far(), first.near());
    Flow second = rig.connect(entrance);
    transfer(second.far(), second.near());
    transfer(second.near(), second.far());
    awaitNothingLeft();
    assertThat(rig.server.log().toString() + rig.client.log()).doesNotContain("plait:");
  }

  @ParameterizedTest
  @MethodSource(EVERY_TUNNEL)
  void bytesSentAndClosedBeforeTheTargetAnswersArrive(Protocol protocol, Mode mode)
      throws Exception {
    try (Socket near = rig.dial(rig.start(protocol, mode))) {
      near.getOutputStream().write(new byte[] {1, 2, 3});
    }
    assertThat(rig.accept().getInputStream().readAllBytes()).containsExactly(1, 2, 3);
  }

  @ParameterizedTest
  @MethodSource(TUNNELS_WITH_RESET)
  void aResetPassesBothWays(Protocol protocol, Mode mode) throws Exception {
    InetSocketAddress entrance = rig.start(protocol, mode);
    Flow first = rig.connect(entrance);
    first.assertAlive();
    Rig.reset(first.far());
    assertReset(first.near());
    Flow second = rig.connect(entrance);
    second.assertAlive();
    Rig.reset(second.near());
    assertReset(second.far());
    awaitNothingLeft();
  }

  @ParameterizedTest
  @MethodSource(TUNNELS_WITH_RESET)
  void aCancelledDownloadStopsItsSourceEvenAfterAHalfClose(Protocol protocol, Mode mode)
      throws Exception {
    Flow flow = rig.connect(rig.start(protocol, mode));
    flow.near().shutdownOutput();
    assertThat(flow.far().getInputStream().read()).isEqualTo(-1);
    Future<IOException> source = flood(flow.far(), new AtomicLong());
    flow.near().getInputStream().skipNBytes(MIB);
    flow.near().close();
    assertThat(source.get()).isNotNull();
    awaitNothingLeft();
  }

  @ParameterizedTest
  @CsvSource({"YAMUX, LOCAL", "SMUX2, REVERSE"})
  void aReaderThatStopsHoldsUpItsOwnSourceOnly(Protocol protocol, Mode mode) throws Exception {
    rig.config.maxWindow(MIB);
    InetSocketAddress entrance = rig.start(protocol, mode);
    Flow stalled = rig.connect(entrance);
    AtomicLong sent = new AtomicLong();
    Future<IOException> source = flood(stalled.far(), sent);
    long before;
    do {
      before = sent.get();
      Thread.sleep(100);
      assertThat(sent).as("bytes taken with no reader").hasValueLessThan(128 * MIB);
    } while (before == 0 || sent.get() != before);
    rig.connect(entrance).assertAlive();
    stalled.near().getInputStream().skipNBytes(before + MIB);
    assertThat(source).isNotDone();
  }

  @ParameterizedTest
  @MethodSource(EVERY_TUNNEL)
  void aBrokenTunnelResetsBothSockets(Protocol protocol, Mode mode) throws Exception {
    Flow flow = rig.connect(rig.start(protocol, mode));
    flow.assertAlive();
    rig.server.node().close();
    assertReset(flow.near());
    assertReset(flow.far());
  }

  @ParameterizedTest
  @MethodSource(TUNNELS_WITH_RESET)
  void aTargetThatIsDownResetsTheSocketAndBothEndsSaySo(Protocol protocol, Mode mode)
      throws Exception {
    InetSocketAddress entrance = rig.start(protocol, mode);
    rig.closeTarget();
    try {
      assertReset(rig.dial(entrance));
    } catch (IOException resetWhileConnecting) {
      assertThat(resetWhileConnecting).hasMessageContaining("reset");
    }
    String why = "cannot connect to " + rig.target() + ": Connection refused; check";
    rig.server.awaitLog(why);
    rig.client.awaitLog(mode == Mode.BARE ? "cannot reach its --target" : why);
  }

  @Test
  void onBareSmuxASourceWhosePeerLeftAndGivesNoCreditIsReset() throws Exception {
    rig.config.protocol(Protocol.SMUX2).writeTimeout(Duration.ofMillis(500));
    rig.startServer(Mode.BARE, Rig.ANY_PORT);
    Socket peer = rig.dial(rig.server.address());
    peer.getOutputStream().write(new byte[] {2, 0, 0, 0, 3, 0, 0, 0, 2, 1, 0, 0, 3, 0, 0, 0});
    Future<IOException> source = flood(rig.accept(), new AtomicLong());
    peer.getInputStream().skipNBytes(256 * 1024);
    assertThat(source.get()).isNotNull();
  }

  @Test
  void connectionsShareTheStreams() throws Exception {
    rig.startServer(Mode.BARE, Rig.ANY_PORT);
    List<Forward> local = List.of(new Forward(Rig.ANY_PORT, null));
    InetSocketAddress entrance = rig.startClient(rig.server.address(), local, List.of(), 3).get(0);
    for (int i = 0; i < 6; i++) {
      rig.connect(entrance).assertAlive();
    }
    assertThat(rig.server.node().sessions().keySet())
        .extracting(SessionHandler::streamCount)
        .containsExactly(2, 2, 2);
  }

  @Test
  void everyAddressMayBeIpv6() throws Exception {
    rig.close();
    try {
      rig = new Rig("::1");
    } catch (IOException e) {
      abort("this machine has no IPv6 loopback");
    }
    rig.startServer(new HostPort("::1", 0), null, List.of("[::1]:*"), List.of("[::1]:0"));
    List<Forward> forward = List.of(new Forward.Local().convert("[::1]:0:" + rig.target()));
    rig.connect(rig.startClient(rig.server.address(), forward, forward, 1).get(0)).assertAlive();
    rig.connect(rig.client.awaitReverse(1)).assertAlive();
  }

  private void awaitNothingLeft() throws Exception {
    for (Node node : List.of(rig.server.node(), rig.client.node())) {
      await(() -> node.liveConnections() == 0, () -> "every socket to close");
    }
    SessionHandler session = rig.client.node().sessions().keySet().iterator().next();
    await(
        () -> session.streamStats().get().stream().allMatch(s -> s.bytesReceived() < 100),
        () -> "only the greeting's and listeners' streams in " + session.streamStats().get());
  }

  private static void transfer(Socket from, Socket to) throws Exception {
    byte[] bytes = new byte[MIB + 1];
    new Random(1).nextBytes(bytes);
    Future<byte[]> received = inBackground(() -> to.getInputStream().readAllBytes());
    from.getOutputStream().write(bytes);
    from.shutdownOutput();
    assertThat(received.get()).isEqualTo(bytes);
  }

  /** Writes until that fails. */
  private static Future<IOException> flood(Socket source, AtomicLong sent) {
    return inBackground(
        () -> {
          byte[] block = new byte[64 * 1024];
          try {
            while (true) {
              source.getOutputStream().write(block);
              sent.addAndGet(block.length);
            }
          } catch (IOException e) {
            return e;
          }
        });
  }

  private static <T> Future<T> inBackground(Callable<T> work) {
    FutureTask<T> task = new FutureTask<>(work);
    Threads.daemon("test", task).start();
    return task;
  }
}
