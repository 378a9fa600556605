package dev.plait.tests.interop;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.config.Config;
import dev.plait.error.ConnectionLostException;
import dev.plait.error.KeepAliveTimeoutException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Pings and keep-alive. The tests that wait hold all their sessions at once, to wait only once. */
class KeepAliveIT {
  private static final Duration INTERVAL = Duration.ofMillis(200);
  private static final Duration TIMEOUT = Duration.ofSeconds(3);

  private final Map<Pairing, Conversation> talks = new LinkedHashMap<>();

  @AfterEach
  void closeAll() {
    talks.values().forEach(Conversation::close);
  }

  static List<Pairing> yamux() {
    return Pairing.with(Peer.HASHICORP, Peer.LIBP2P, Peer.RUST, Peer.JS);
  }

  /** Rust and JS end the session over a reply that they did not ask for, hence the last check. */
  @ParameterizedTest
  @MethodSource("yamux")
  void pingsAreAnswered(Pairing pairing) throws Exception {
    try (Conversation talk = pairing.connect()) {
      for (int i = 0; i < 3; i++) {
        assertThat(talk.session.ping()).isPositive();
        if (pairing.peer() != Peer.RUST) {
          talk.peer.call("ping");
        }
      }
      talk.assertUsable();
    }
  }

  @Test
  void idleSessionsOutlastBothEndsTimeouts() throws Exception {
    for (Pairing pairing : Pairing.all()) {
      Config.Builder config =
          pairing.config().keepAliveInterval(INTERVAL).keepAliveTimeout(TIMEOUT);
      talks.put(pairing, pairing.connect(config, impatient(pairing.peer())));
    }
    // smux looks for signs of life once per timeout, so it may take two to give up.
    Thread.sleep(TIMEOUT.multipliedBy(2).plus(INTERVAL).toMillis());

    for (var entry : talks.entrySet()) {
      assertThat(entry.getValue().session.whenClosed()).as("%s", entry.getKey()).isNotDone();
      entry.getValue().assertUsable();
    }
  }

  @Test
  void smuxHangsUpOnASessionWithKeepAliveOff() throws Exception {
    for (Pairing pairing : Pairing.with(Peer.SMUX1, Peer.SMUX2, Peer.OLD_SMUX1, Peer.OLD_SMUX2)) {
      Config.Builder config = pairing.config().keepAliveInterval(Duration.ZERO);
      talks.put(
          pairing,
          pairing.connect(config, "--keep-alive", "100ms", "--keep-alive-timeout", "500ms"));
    }
    for (var entry : talks.entrySet()) {
      assertThat(entry.getValue().awaitClosed())
          .as("%s", entry.getKey())
          .isInstanceOf(ConnectionLostException.class);
    }
  }

  @Test
  void aFrozenPeerIsGivenUp() throws Exception {
    for (Pairing pairing : Pairing.with(Peer.HASHICORP, Peer.SMUX1, Peer.SMUX2)) {
      Config.Builder config =
          pairing.config().keepAliveInterval(INTERVAL).keepAliveTimeout(INTERVAL);
      talks.put(pairing, pairing.connect(config));
      talks.get(pairing).peer.freeze();
    }
    for (var entry : talks.entrySet()) {
      assertThat(entry.getValue().awaitClosed())
          .as("%s", entry.getKey())
          .isInstanceOf(KeepAliveTimeoutException.class);
    }
  }

  private static String[] impatient(Peer peer) {
    String interval = INTERVAL.toMillis() + "ms";
    return switch (peer) {
      case RUST -> new String[0];
      case JS -> new String[] {"--keep-alive", interval};
      default ->
          new String[] {
            "--keep-alive", interval, "--keep-alive-timeout", TIMEOUT.toMillis() + "ms"
          };
    };
  }
}
