package dev.plait.tests.interop;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.config.Config;
import dev.plait.tests.driver.TestStream;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Data arrives intact, whoever opened the stream and whatever the windows. */
class TransferIT {
  private static final int KIB = 1024;
  private static final int MIB = 1024 * KIB;

  @ParameterizedTest
  @MethodSource(Pairing.ALL)
  void bothEndsOpenStreamsAtOnce(Pairing pairing) throws Exception {
    try (Conversation talk = pairing.connect()) {
      echoBothWays(talk, 8, MIB + 1);
    }
  }

  @ParameterizedTest
  @MethodSource(Pairing.ALL)
  void plaitHasTheSmallestWindowAndOddFrames(Pairing pairing) throws Exception {
    Config.Builder config =
        pairing.config().initialWindow(16 * KIB).maxWindow(16 * KIB).maxFrameSize(1001);
    try (Conversation talk = pairing.connect(config)) {
      echoBothWays(talk, 2, 600 * KIB);
    }
  }

  /** Frames may then be as large as the window, which rust-yamux takes only up to 1 MiB. */
  @ParameterizedTest
  @MethodSource(Pairing.ALL)
  void bothHaveLargeWindows(Pairing pairing) throws Exception {
    Config.Builder config = pairing.config().initialWindow(8 * MIB).maxFrameSize(MIB);
    String[] flags =
        switch (pairing.peer()) {
          case RUST -> new String[] {"--max-frame", "1048576"};
          case HASHICORP, LIBP2P, JS -> new String[] {"--window", "8388608"};
          default -> new String[] {"--window", "8388608", "--max-frame", "65535"};
        };
    try (Conversation talk = pairing.connect(config, flags)) {
      echoBothWays(talk, 1, 10 * MIB);
    }
  }

  static List<Pairing> smux2() {
    return Pairing.with(Peer.SMUX2, Peer.OLD_SMUX2);
  }

  @ParameterizedTest
  @MethodSource("smux2")
  void thePeerShrinksItsWindowFarBelowWhatIsInFlight(Pairing pairing) throws Exception {
    try (Conversation talk = pairing.connect(pairing.config(), "--window", "4096")) {
      echoBothWays(talk, 2, 600 * KIB);
    }
  }

  static List<Pairing> announcingWindows() {
    return Pairing.with(Peer.HASHICORP, Peer.LIBP2P);
  }

  @ParameterizedTest
  @MethodSource("announcingWindows")
  void announcedWindowsAreUsedBeforeAnyoneReads(Pairing pairing) throws Exception {
    try (Conversation talk =
        pairing.connect(pairing.config().initialWindow(MIB), "--window", "1048576")) {
      TestStream stream = talk.openedByPlait(1);
      talk.peer.call("write 1 " + MIB);
      stream.write(PeerData.of(1, MIB));
      stream.flush();

      assertThat(talk.peer.call("read 1 " + MIB)).isEqualTo(MIB);
      assertThat(stream.read(MIB)).isEqualTo(PeerData.of(1, MIB));
    }
  }

  @ParameterizedTest
  @MethodSource(Pairing.ALL)
  void anUnreadStreamHoldsUpNoOther(Pairing pairing) throws Exception {
    try (Conversation talk = pairing.connect()) {
      TestStream unread = talk.openedByPlait(1);
      talk.peer.call("write 1 " + 200 * KIB);

      talk.openedByPeer(2, MIB).close();

      assertThat(unread.read(200 * KIB)).isEqualTo(PeerData.of(1, 200 * KIB));
    }
  }

  @Test
  void thePeersNoticeAWrongByte() throws Exception {
    byte[] data = PeerData.of(1, 1000);
    data[700] ^= 1;
    for (Pairing pairing : Pairing.with(Peer.HASHICORP, Peer.RUST, Peer.JS)) {
      try (Conversation talk = pairing.connect()) {
        talk.openedByPlait(1).write(data);
        assertThat(talk.peer.failure("read 1 1000")).contains("byte 700 differs");
      }
    }
  }

  private static void echoBothWays(Conversation talk, int streams, int length) throws Exception {
    talk.peer.call("serve");
    talk.peer.send("echo " + streams + " " + length);
    Conversation.awaitAll(
        List.of(
            talk.inBackground(() -> talk.serveEchoes(streams)),
            talk.inBackground(() -> talk.requestEchoes(streams, length))));
    assertThat(talk.peer.result()).isEqualTo(streams);
  }
}
