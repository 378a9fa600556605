package dev.plait.tests.interop;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.error.GoAwayException;
import dev.plait.error.StreamRefusedException;
import dev.plait.tests.driver.TestStream;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Future;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Bursts of opens, and each end's limits. */
class OpeningIT {
  /** More than yamux peers let wait for an accept, and fewer than rust-yamux lets live. */
  private static final int BURST = 500;

  private static final int PENDING_LIMIT = 256;
  private static final byte[] MESSAGE = PeerData.of(1, 64);

  @ParameterizedTest
  @MethodSource(Pairing.ALL)
  void aBurstFromPlaitLosesNoStreamThoughThePeerAcceptsLate(Pairing pairing) throws Exception {
    try (Conversation talk = pairing.connect()) {
      List<TestStream> streams = openEchoes(talk, PENDING_LIMIT);
      Future<?> rest =
          talk.inBackground(() -> streams.addAll(openEchoes(talk, BURST - PENDING_LIMIT)));
      talk.session.flush();
      talk.peer.call("serve");
      Conversation.awaitAll(List.of(rest));

      assertThat(streams).hasSize(BURST);
      for (TestStream stream : streams) {
        Conversation.finishEcho(stream, MESSAGE);
      }
    }
  }

  @ParameterizedTest
  @MethodSource(Pairing.ALL)
  void aBurstFromThePeerLosesNoStream(Pairing pairing) throws Exception {
    try (Conversation talk = pairing.connect()) {
      talk.peer.send("echo " + BURST + " 64");
      talk.serveEchoes(BURST);
      assertThat(talk.peer.result()).isEqualTo(BURST);
    }
  }

  /** More streams in all than any peer lets live at once, so neither end may leak one. */
  @ParameterizedTest
  @MethodSource(Pairing.ALL)
  void finishedStreamsAreForgotten(Pairing pairing) throws Exception {
    try (Conversation talk = pairing.connect(pairing.config().maxStreams(200))) {
      talk.peer.call("serve");
      for (int batch = 0; batch < 12; batch++) {
        for (TestStream stream : openEchoes(talk, 100)) {
          Conversation.finishEcho(stream, MESSAGE);
        }
      }
    }
  }

  static List<Pairing> refusing() {
    return Pairing.with(Peer.LIBP2P, Peer.JS);
  }

  @ParameterizedTest
  @MethodSource("refusing")
  void pastThePeersLimitOnlyTheNewStreamIsRefused(Pairing pairing) throws Exception {
    try (Conversation talk = pairing.connect()) {
      talk.peer.call("serve");
      List<TestStream> streams = openEchoes(talk, 1000);

      assertThatThrownBy(() -> talk.openEcho().read(1)).isInstanceOf(StreamRefusedException.class);
      Conversation.finishEcho(streams.get(999), MESSAGE);
    }
  }

  static List<Pairing> rust() {
    return Pairing.with(Peer.RUST);
  }

  @ParameterizedTest
  @MethodSource("rust")
  void pastItsLimitRustEndsTheSession(Pairing pairing) throws Exception {
    try (Conversation talk = pairing.connect()) {
      talk.peer.call("serve");
      // With all answered, the last open does not wait, so the session's end cannot overtake it.
      for (TestStream stream : openEchoes(talk, 512)) {
        assertThat(stream.read(MESSAGE.length)).isEqualTo(MESSAGE);
      }
      talk.session.open();

      assertThat(talk.awaitClosed()).isInstanceOf(GoAwayException.class);
    }
  }

  @ParameterizedTest
  @MethodSource(Pairing.ALL)
  void pastPlaitsLimitOnlyTheNewStreamIsRefused(Pairing pairing) throws Exception {
    try (Conversation talk = pairing.connect(pairing.config().maxStreams(1))) {
      TestStream first = talk.openedByPeer(1, 10);
      talk.assertPeerIsRefused(first);

      first.write(MESSAGE);
      assertThat(talk.peer.call("read 1 64")).isEqualTo(64);
    }
  }

  private static List<TestStream> openEchoes(Conversation talk, int count) throws Exception {
    List<TestStream> streams = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      TestStream stream = talk.openEcho();
      stream.write(MESSAGE);
      streams.add(stream);
    }
    return streams;
  }
}
