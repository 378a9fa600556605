package dev.plait.tests.interop;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.config.Config;
import dev.plait.config.Protocol;
import dev.plait.error.ConnectionLostException;
import dev.plait.error.ProtocolViolationException;
import dev.plait.error.SessionClosedException;
import dev.plait.error.StreamRefusedException;
import dev.plait.tests.driver.TestStream;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Future;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Drain, go-away, close, a lost connection and the wrong dialect. */
class SessionEndIT {
  private static final int LONG = 700_000;

  @ParameterizedTest
  @MethodSource(Pairing.ALL)
  void aDrainLetsALiveStreamFinishAndThenCloses(Pairing pairing) throws Exception {
    try (Conversation talk = pairing.connect()) {
      TestStream stream = talk.openedByPeer(1, 10);
      talk.session.drain();
      talk.assertPeerIsRefused(stream);

      talk.peer.send("read-to-end 1");
      stream.write(PeerData.of(1, LONG));
      stream.shutdownOutput();
      assertThat(talk.peer.result()).isEqualTo(LONG);
      talk.peer.call("close 1");
      assertThat(stream.readAll()).isEmpty();
      stream.close();

      talk.peer.hangUpAtSessionEnd();
      assertThat(talk.awaitClosed()).isExactlyInstanceOf(SessionClosedException.class);
    }
  }

  /** PeerOnlyIT shows why the others are missing. */
  static List<Pairing> readingAfterClose() {
    return Pairing.with(Peer.HASHICORP, Peer.RUST, Peer.JS, Peer.SMUX1, Peer.OLD_SMUX1);
  }

  @ParameterizedTest
  @MethodSource("readingAfterClose")
  void aClosedStreamCanBeReadAfterTheSessionHasClosed(Pairing pairing) throws Exception {
    try (Conversation talk = pairing.connect()) {
      try (TestStream stream = talk.openedByPeer(1, 10)) {
        stream.write(PeerData.of(1, 200_000));
      }
      Future<?> closing = talk.inBackground(talk.session::close);
      talk.peer.awaitSessionEnd();

      assertThat(talk.peer.call("read-to-end 1")).isEqualTo(200_000);
      talk.peer.hangUpAtSessionEnd();
      Conversation.awaitAll(List.of(closing));
    }
  }

  static List<Pairing> hashicorp() {
    return Pairing.with(Peer.HASHICORP);
  }

  @ParameterizedTest
  @MethodSource("hashicorp")
  void afterPlaitsGoAwayHashicorpOnlyStopsOpening(Pairing pairing) throws Exception {
    try (Conversation talk = pairing.connect()) {
      TestStream stream = talk.openedByPeer(1, 10);
      talk.session.goAway();
      stream.write(PeerData.of(1, 10));

      assertThat(talk.peer.call("read 1 10")).isEqualTo(10);
      assertThat(talk.peer.failure("open 2")).contains("not accepting");
    }
  }

  static List<Pairing> libp2pFamily() {
    return Pairing.with(Peer.LIBP2P, Peer.RUST, Peer.JS);
  }

  @ParameterizedTest
  @MethodSource("libp2pFamily")
  void afterPlaitsGoAwayTheOthersDropLiveStreams(Pairing pairing) throws Exception {
    try (Conversation talk = pairing.connect()) {
      talk.openedByPeer(1, 10);
      talk.session.goAway();

      talk.peer.send("read-to-end 1");
      assertThat(talk.peer.line())
          .matches(pairing.peer() == Peer.LIBP2P ? "error .*go away.*" : "ok 0");
      talk.peer.failure("open 2");
    }
  }

  static List<Pairing> sayingGoAway() {
    return Pairing.with(Peer.HASHICORP, Peer.LIBP2P);
  }

  @ParameterizedTest
  @MethodSource("sayingGoAway")
  void afterThePeersGoAwayPlaitOnlyStopsOpening(Pairing pairing) throws Exception {
    try (Conversation talk = pairing.connect()) {
      TestStream stream = talk.openedByPlait(1);
      talk.peer.call("go-away");
      talk.peer.send("write 1 " + LONG);

      assertThat(stream.read(LONG)).isEqualTo(PeerData.of(1, LONG));
      assertThatThrownBy(talk.session::open).isInstanceOf(StreamRefusedException.class);
    }
  }

  @ParameterizedTest
  @MethodSource(Pairing.ALL)
  void thePeersOrderlyCloseIsNoProtocolError(Pairing pairing) throws Exception {
    try (Conversation talk = pairing.connect()) {
      talk.assertUsable();
      talk.peer.send("close-session");

      boolean saysGoAway = pairing.peer() == Peer.RUST || pairing.peer() == Peer.JS;
      assertThat(talk.awaitClosed())
          .isExactlyInstanceOf(
              saysGoAway ? SessionClosedException.class : ConnectionLostException.class);
    }
  }

  @ParameterizedTest
  @MethodSource(Pairing.ALL)
  void aStreamCutByThePeersDeathNeverLooksComplete(Pairing pairing) throws Exception {
    try (Conversation talk = pairing.connect()) {
      TestStream stream = talk.openedByPeer(1, 1000);
      talk.peer.kill();

      assertThatThrownBy(() -> stream.read(1)).isInstanceOf(ConnectionLostException.class);
    }
  }

  static List<Pairing> onePerDialect() {
    return Pairing.with(Peer.HASHICORP, Peer.SMUX1, Peer.SMUX2);
  }

  @ParameterizedTest
  @MethodSource("onePerDialect")
  void theWrongDialectIsNamed(Pairing pairing) throws Exception {
    Map<Protocol, String> names =
        Map.of(Protocol.YAMUX, "yamux", Protocol.SMUX1, "smux 1", Protocol.SMUX2, "smux 2");
    Protocol spoken = pairing.peer().protocol();
    for (Protocol expected : Protocol.values()) {
      if (expected != spoken) {
        // Silent, or the peer might hang up before it has said anything.
        Config.Builder config =
            Config.builder()
                .protocol(expected)
                .limitInFlight(false)
                .keepAliveInterval(Duration.ZERO);
        try (Conversation talk = pairing.connect(config)) {
          // The open itself may or may not fail, as Plait hangs up on its first frame.
          talk.peer.send("open 1");
          talk.peer.line();
          talk.peer.hangUpAtSessionEnd();
          assertThat(talk.awaitClosed())
              .isInstanceOf(ProtocolViolationException.class)
              .hasMessageContaining("looks like " + names.get(spoken));
        }
      }
    }
  }
}
