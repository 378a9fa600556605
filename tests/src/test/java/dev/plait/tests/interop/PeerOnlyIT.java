package dev.plait.tests.interop;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * The losses that docs/compatibility.md lays at a peer's door, shown with no Plait at either end.
 */
class PeerOnlyIT {
  private final List<PeerProcess> processes = new ArrayList<>();
  private PeerProcess client;
  private PeerProcess server;

  @AfterEach
  void stop() {
    processes.forEach(PeerProcess::close);
  }

  /** Leaves stream 1 open, with a request of ten bytes read by the server. */
  private void request(Peer clientPeer, Peer serverPeer) throws Exception {
    server = PeerProcess.listening(serverPeer);
    processes.add(server);
    client = PeerProcess.dialling(clientPeer, server.address().getPort());
    processes.add(client);
    client.call("open 1");
    client.call("write 1 10");
    server.call("accept 1");
    assertThat(server.call("read 1 10")).isEqualTo(10);
  }

  /**
   * Returns once each end has read all that the other has sent. A socket that is closed with input
   * unread resets the connection, which the peers report differently from its end.
   */
  private void awaitDelivery() throws Exception {
    server.call("open 2");
    server.call("write 2 1");
    client.call("accept 2");
    client.call("write 2 1");
    server.call("read 2 1");
  }

  @ParameterizedTest
  @EnumSource(names = {"LIBP2P", "SMUX2", "OLD_SMUX2"})
  void aCompleteStreamIsCutShortOnceCreditCannotBeReturned(Peer peer) throws Exception {
    request(peer, peer);
    server.call("write 1 200000");
    server.call("close 1");
    awaitDelivery();
    server.call("close-session");
    client.awaitSessionEnd();
    client.send("read-to-end 1");
    // go-yamux stops at half a window, and passes the connection's EOF off as the stream's.
    assertThat(client.line()).matches(peer == Peer.LIBP2P ? "ok 131072" : "error write .*");
  }

  @Test
  void oldSmux2CannotWaitForWindowAfterAHalfClose() throws Exception {
    request(Peer.SMUX2, Peer.OLD_SMUX2);
    client.call("close-write 1");
    assertThat(server.call("read-to-end 1")).isZero();
    assertThat(server.failure("write 1 1000000")).contains("EOF");
  }

  @Test
  void libp2pDropsLiveStreamsAndUnreadDataOnGoAway() throws Exception {
    request(Peer.LIBP2P, Peer.LIBP2P);
    server.call("write 1 1000");
    awaitDelivery();
    server.call("go-away");
    client.awaitSessionEnd();
    // go-yamux fails its accepts before its streams. This does nothing but wait for those too.
    client.call("close-session");
    assertThat(client.failure("read 1 1000")).contains("go away");
  }

  @ParameterizedTest
  @EnumSource(names = {"HASHICORP", "RUST", "JS", "SMUX1", "SMUX2"})
  void aLostConnectionLooksLikeTheEndOfAStream(Peer peer) throws Exception {
    request(peer, peer);
    awaitDelivery();
    server.kill();
    client.awaitSessionEnd();
    assertThat(client.call("read-to-end 1")).isZero();
  }

  @Test
  void rustTakesAResetForTheEndOfAStream() throws Exception {
    request(Peer.RUST, Peer.RUST);
    server.call("reset 1");
    assertThat(client.call("read-to-end 1")).isZero();
  }
}
