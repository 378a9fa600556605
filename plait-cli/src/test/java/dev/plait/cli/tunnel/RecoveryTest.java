package dev.plait.cli.tunnel;

import static dev.plait.cli.tunnel.Rig.assertReset;
import static dev.plait.cli.tunnel.Rig.await;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.cli.common.HostPort;
import dev.plait.cli.tunnel.Rig.End;
import dev.plait.cli.tunnel.Rig.Flow;
import dev.plait.cli.tunnel.Rig.Mode;
import dev.plait.config.Protocol;
import dev.plait.netty.SessionHandler;
import dev.plait.testkit.Link;
import dev.plait.testkit.TcpRelay;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class RecoveryTest extends WithRig {
  @ParameterizedTest
  @EnumSource(Mode.class)
  void theClientRestoresItsForwardsOnARestartedServer(Mode mode) throws Exception {
    InetSocketAddress entrance = rig.start(Protocol.YAMUX, mode);
    rig.server.node().close();
    rig.client.awaitLog("(reconnecting)");
    Socket early = mode == Mode.REVERSE ? null : rig.dial(entrance);
    rig.startServer(mode, HostPort.of(rig.server.address()));
    new Flow(early != null ? early : rig.dial(rig.client.awaitReverse(2)), rig.accept())
        .assertAlive();
  }

  @Test
  void aDeadClientsPortIsFreed() throws Exception {
    rig.config.keepAliveInterval(Duration.ofMillis(100)).keepAliveTimeout(Duration.ofSeconds(1));
    rig.startServer(Mode.REVERSE, Rig.ANY_PORT);
    TcpRelay relay = rig.keep(TcpRelay.start(Link.UNCONSTRAINED, rig.server.address()));
    InetSocketAddress entrance = rig.startClient(Mode.REVERSE, relay.address(), 0);
    relay.control().blackHole();
    rig.client.node().close();
    rig.server.awaitLog("keepAlive");
    await(() -> Rig.isFree(entrance), () -> "the port to be free");
  }

  @Test
  void aClientThatIsBackFirstTakesItsPortOverFromItsOldSession() throws Exception {
    rig.config.keepAliveInterval(Duration.ZERO);
    rig.startServer(Mode.REVERSE, Rig.ANY_PORT);
    int port;
    try (ServerSocket free = new ServerSocket(0, 1, rig.server.address().getAddress())) {
      port = free.getLocalPort();
    }
    TcpRelay relay = rig.keep(TcpRelay.start(Link.UNCONSTRAINED, rig.server.address()));
    InetSocketAddress entrance = rig.startClient(Mode.REVERSE, relay.address(), port);
    relay.control().blackHole();
    rig.client.node().sessions().keySet().forEach(SessionHandler::abort);
    assertThat(rig.client.awaitReverse(2)).isEqualTo(entrance);
    assertThat(rig.server.node().sessions()).hasSize(2);
    rig.connect(entrance).assertAlive();
  }

  @ParameterizedTest
  @CsvSource({
    "YAMUX, BARE, true",
    "YAMUX, REVERSE, false",
    "SMUX2, LOCAL, true",
    "SMUX1, REVERSE, true",
    "SMUX2, BARE, false"
  })
  void aDrainLetsLiveConnectionsFinish(Protocol protocol, Mode mode, boolean atServer)
      throws Exception {
    InetSocketAddress entrance = rig.start(protocol, mode);
    Flow flow = rig.connect(entrance);
    flow.assertAlive();
    CompletableFuture<Void> drained = (atServer ? rig.server : rig.client).node().drain();
    InetSocketAddress listener = atServer ? rig.server.address() : entrance;
    await(() -> Rig.isFree(listener), () -> "the listener to close");
    flow.assertAlive();
    assertThat(drained).isNotDone();
    flow.far().getOutputStream().write(7);
    flow.far().close();
    assertThat(flow.near().getInputStream().readAllBytes()).containsExactly(7);
    flow.near().close();
    drained.get();
  }

  @Test
  void newConnectionsMoveToANewServerWhileTheOldOneDrains() throws Exception {
    InetSocketAddress entrance = rig.start(Protocol.SMUX2, Mode.LOCAL);
    Flow old = rig.connect(entrance);
    End draining = rig.server;
    CompletableFuture<Void> drained = draining.node().drain();
    rig.client.awaitLog("shutting down");
    await(() -> Rig.isFree(draining.address()), () -> "the listener to close");
    rig.startServer(Mode.LOCAL, HostPort.of(draining.address()));
    Flow fresh = rig.connect(entrance);
    old.assertAlive();
    assertThat(drained).isNotDone();
    draining.node().close();
    assertReset(old.near());
    fresh.assertAlive();
  }

  @Test
  void aSessionThatRunsOutOfIdsIsReplaced() throws Exception {
    rig.config.firstStreamId(0xFFFF_FFFBL);
    InetSocketAddress entrance = rig.start(Protocol.YAMUX, Mode.BARE);
    Flow first = rig.connect(entrance);
    for (int i = 0; i < 4; i++) {
      rig.connect(entrance).assertAlive();
    }
    first.assertAlive();
    assertThat(rig.server.node().sessions()).hasSizeGreaterThan(1);
  }
}
