package dev.plait.tests.interop;

import static dev.plait.tests.contract.rig.Bytes.KIB;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.error.StreamRefusedException;
import dev.plait.tests.driver.TestStream;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * What the real peers let a sender know of its bytes. A close that waits out its timeout throws.
 */
class DeliveryIT {
  private static final int[] LENGTHS = {5, 200 * KIB, 3000 * KIB};

  static List<Pairing> goAndRust() {
    return Pairing.with(Peer.HASHICORP, Peer.LIBP2P, Peer.RUST, Peer.SMUX1, Peer.SMUX2);
  }

  @ParameterizedTest
  @MethodSource("goAndRust")
  void aCloseSucceedsTowardsAPeerThatReadsEverythingAndHangsUpAtOnce(Pairing pairing)
      throws Exception {
    for (int length : LENGTHS) {
      try (Conversation talk = pairing.connect()) {
        talk.peer.send("accept 1\nread-to-end 1\nclose-session");

        sendAndClose(talk, length);

        talk.peer.result();
        assertThat(talk.peer.result()).isEqualTo(length);
      }
    }
  }

  @ParameterizedTest
  @MethodSource("goAndRust")
  void aCloseSucceedsTowardsAPeerThatClosesItsStreamAndNeverHangsUp(Pairing pairing)
      throws Exception {
    try (Conversation talk = pairing.connect()) {
      talk.peer.send("accept 1\nread-to-end 1\nclose 1");

      sendAndClose(talk, 3000 * KIB);

      talk.peer.result();
      assertThat(talk.peer.result()).isEqualTo(3000 * KIB);
    }
  }

  private static void sendAndClose(Conversation talk, int length) throws IOException {
    try (TestStream stream = talk.session.open()) {
      stream.write(PeerData.of(1, length));
    }
    talk.session.close();
  }

  static List<Pairing> yamux() {
    return Pairing.with(Peer.HASHICORP, Peer.LIBP2P, Peer.RUST, Peer.JS);
  }

  /** hashicorp/yamux never acknowledges this stream, and rust-yamux not until it writes. */
  @ParameterizedTest
  @MethodSource("yamux")
  void everyYamuxPeerConfirmsAStreamThatItsProgramHasYetToAccept(Pairing pairing) throws Exception {
    try (Conversation talk = pairing.connect()) {
      TestStream stream = talk.session.open();
      stream.write(PeerData.of(1, 100 * KIB));
      stream.shutdownOutput();

      stream.awaitDelivery();

      talk.peer.call("accept 1");
      assertThat(talk.peer.call("read-to-end 1")).isEqualTo(100 * KIB);
    }
  }

  static List<Pairing> withABacklog() {
    return Pairing.with(Peer.HASHICORP, Peer.LIBP2P);
  }

  @ParameterizedTest
  @MethodSource("withABacklog")
  void aStreamThatGoRefusesIsNotConfirmed(Pairing pairing) throws Exception {
    try (Conversation talk = pairing.connect(pairing.config().maxPendingOpens(300))) {
      // Go's backlog holds this many.
      for (int i = 0; i < 256; i++) {
        talk.session.open();
      }

      assertThatThrownBy(
              () -> {
                TestStream stream = talk.session.open();
                stream.write(PeerData.of(1, 100));
                stream.awaitDelivery();
              })
          .isInstanceOf(StreamRefusedException.class);
    }
  }

  static List<Pairing> smux2() {
    return Pairing.with(Peer.SMUX2);
  }

  @ParameterizedTest
  @MethodSource("smux2")
  void goSmux2ConfirmsWhatItsFirstReadTakes(Pairing pairing) throws Exception {
    try (Conversation talk = pairing.connect()) {
      TestStream stream = talk.openedByPlait(1);
      stream.write(PeerData.of(1, 100));
      talk.peer.send("read 1 100");

      stream.awaitDelivery();

      assertThat(talk.peer.result()).isEqualTo(100);
    }
  }
}
