package dev.plait.tests.interop;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.error.StreamResetException;
import dev.plait.tests.driver.TestStream;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.Future;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Half-close, close and reset, and what each peer makes of them. */
class StreamEndIT {
  /** More than a window, so that credit has to flow after the half-close. */
  private static final int LONG = 700_000;

  private static final int CODE = 42;

  @ParameterizedTest
  @MethodSource(Pairing.ALL)
  void plaitShutsDownItsOutputAndReadsTheReply(Pairing pairing) throws Exception {
    // PeerOnlyIT shows why this one's reply has to fit its first window.
    int reply = pairing.peer() == Peer.OLD_SMUX2 ? 100_000 : LONG;
    try (Conversation talk = pairing.connect();
        TestStream stream = talk.openedByPlait(1)) {
      talk.peer.send("read-to-end 1");
      stream.write(PeerData.of(1, LONG));
      stream.shutdownOutput();
      assertThat(talk.peer.result()).isEqualTo(LONG);

      talk.peer.send("write 1 " + reply);
      talk.peer.send("close 1");
      assertThat(stream.readAll()).isEqualTo(PeerData.of(1, reply));
    }
  }

  static List<Pairing> halfClosing() {
    return Pairing.with(Peer.HASHICORP, Peer.LIBP2P, Peer.RUST, Peer.JS, Peer.SMUX1, Peer.SMUX2);
  }

  @ParameterizedTest
  @MethodSource("halfClosing")
  void thePeerShutsDownItsOutputAndReadsTheReply(Pairing pairing) throws Exception {
    try (Conversation talk = pairing.connect()) {
      TestStream stream = talk.openedByPeer(1, LONG);
      talk.peer.call("close-write 1");
      assertThat(stream.readAll()).isEmpty();

      talk.peer.send("read-to-end 1");
      stream.write(PeerData.of(1, LONG));
      stream.close();
      assertThat(talk.peer.result()).isEqualTo(LONG);
    }
  }

  /** A reset in the wake of a close would make hashicorp/yamux drop the unread reply. */
  @ParameterizedTest
  @MethodSource(Pairing.ALL)
  void aReplySurvivesACloseThatLeavesTheRequestUnread(Pairing pairing) throws Exception {
    try (Conversation talk = pairing.connect()) {
      TestStream stream = talk.openedByPeer(1, 10);
      talk.peer.call("write 1 1000");
      stream.write(PeerData.of(1, 5000));
      stream.close();
      talk.assertUsable();

      assertThat(talk.peer.call("read-to-end 1")).isEqualTo(5000);
    }
  }

  @ParameterizedTest
  @MethodSource(Pairing.ALL)
  void plaitResets(Pairing pairing) throws Exception {
    try (Conversation talk = pairing.connect()) {
      talk.openedByPeer(1, 10).reset(CODE);

      switch (pairing.peer()) {
        case HASHICORP ->
            assertThat(talk.peer.failure("read-to-end 1")).contains("connection reset");
        case LIBP2P ->
            assertThat(talk.peer.failure("read-to-end 1"))
                .contains("reset by remote", "code: " + CODE);
        case JS -> assertThat(talk.peer.failure("read-to-end 1")).contains("StreamResetError");
        default -> assertThat(talk.peer.call("read-to-end 1")).isZero();
      }
      talk.assertUsable();
    }
  }

  static List<Pairing> resetting() {
    return Pairing.with(Peer.LIBP2P, Peer.RUST, Peer.JS);
  }

  @ParameterizedTest
  @MethodSource("resetting")
  void thePeerResets(Pairing pairing) throws Exception {
    try (Conversation talk = pairing.connect()) {
      TestStream stream = talk.openedByPeer(1, 10);
      talk.peer.call("reset 1 " + CODE);

      long code = pairing.peer() == Peer.LIBP2P ? CODE : 0;
      assertThatThrownBy(() -> stream.read(1))
          .isInstanceOfSatisfying(
              StreamResetException.class, reset -> assertThat(reset.code()).isEqualTo(code));
      talk.assertUsable();
    }
  }

  static List<Pairing> forgettingClosedStreams() {
    return Pairing.with(Peer.LIBP2P, Peer.RUST, Peer.SMUX2, Peer.OLD_SMUX2);
  }

  @ParameterizedTest
  @MethodSource("forgettingClosedStreams")
  void aWriteToAStreamThatThePeerHasForgottenBlocksOnlyItself(Pairing pairing) throws Exception {
    try (Conversation talk = pairing.connect()) {
      TestStream stream = talk.openedByPeer(1, 10);
      talk.peer.call("close 1");
      assertThat(stream.readAll()).isEmpty();

      Future<?> write = talk.inBackground(() -> stream.write(new byte[8 << 20]));
      talk.assertUsable();
      assertThat(write).isNotDone();

      stream.reset(0);
      assertThatThrownBy(() -> Conversation.awaitAll(List.of(write)))
          .hasCauseInstanceOf(IOException.class);
    }
  }
}
