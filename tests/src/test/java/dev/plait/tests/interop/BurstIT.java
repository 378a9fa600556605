package dev.plait.tests.interop;

import static dev.plait.tests.contract.rig.Bytes.KIB;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.tests.contract.rig.Await;
import dev.plait.tests.driver.TestStream;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The peer sends one-way streams, and Plait accepts none until as many wait as ever will. */
class BurstIT {
  static List<Pairing> yamux() {
    return Pairing.with(Peer.HASHICORP, Peer.LIBP2P, Peer.RUST);
  }

  @ParameterizedTest
  @MethodSource("yamux")
  void filesLargerThanAWindowThatAreSentSideBySideAllArrive(Pairing pairing) throws Exception {
    try (Conversation talk = pairing.connect()) {
      talk.peer.send("burst 400 " + 300 * KIB);
      awaitPayload(talk, 256L * 256 * KIB);

      readInTurn(talk, 400, PeerData.of(0, 300 * KIB));

      assertThat(talk.peer.result()).isEqualTo(400);
    }
  }

  static List<Pairing> goAndRust() {
    return Pairing.with(Peer.HASHICORP, Peer.LIBP2P, Peer.RUST, Peer.SMUX1, Peer.SMUX2);
  }

  @ParameterizedTest
  @MethodSource("goAndRust")
  void filesThatAreSentOneAfterAnotherAllArrive(Pairing pairing) throws Exception {
    try (Conversation talk = pairing.connect()) {
      sendInTurn(talk, 600, 250 * KIB);
      awaitPayload(talk, 256L * 250 * KIB);

      readInTurn(talk, 600, PeerData.of(0, 250 * KIB));
    }
  }

  /** hashicorp/yamux waits for acknowledgements, and the others forget what they have closed. */
  @ParameterizedTest
  @MethodSource("goAndRust")
  void moreMessagesThanTheBacklogHoldsAllArrive(Pairing pairing) throws Exception {
    try (Conversation talk = pairing.connect()) {
      sendInTurn(talk, 1500, 100);
      awaitPayload(talk, 100L * (pairing.peer() == Peer.HASHICORP ? 256 : 1024));

      readInTurn(talk, 1500, PeerData.of(0, 100));
    }
  }

  private static void sendInTurn(Conversation talk, int count, int length) throws IOException {
    for (int i = 0; i < count; i++) {
      talk.peer.send("burst 1 " + length);
    }
  }

  private static void awaitPayload(Conversation talk, long bytes) {
    Await.until(
        () -> bytes + " bytes wait: " + talk.session.stats(),
        () -> talk.session.stats().payloadReceived() >= bytes);
  }

  private static void readInTurn(Conversation talk, int count, byte[] expected) throws IOException {
    for (int i = 0; i < count; i++) {
      assertThat(talk.session.stats().streamsRefused()).isZero();
      try (TestStream stream = talk.session.accept()) {
        assertThat(Arrays.equals(stream.readAll(), expected)).as("stream %d is whole", i).isTrue();
      }
    }
  }
}
