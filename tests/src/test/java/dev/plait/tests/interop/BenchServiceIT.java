package dev.plait.tests.interop;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.tests.driver.Drivers;
import dev.plait.tests.driver.Role;
import dev.plait.tests.driver.TestStream;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** The peers and {@code plait bench} speak the same service, and print the same JSON. */
class BenchServiceIT {
  private static final String NUMBER = "[0-9.E]+";
  private static final String MIXED_RESULT =
      "\\{'scenario':'mixed','value':N,'unit':'op/s','p50_us':N,'p99_us':N,'bulk_mb_s':N}"
          .replace('\'', '"')
          .replace("N", NUMBER);
  private static final List<String> SERVE =
      List.of("bench", "serve", "--listen", PeerProcess.hostAndPort(0));

  @ParameterizedTest
  @CsvSource({"LIBP2P, netty", "RUST, netty", "SMUX2, netty", "HASHICORP, async", "SMUX1, async"})
  void aPeersClientRunsAgainstPlaitsServer(Peer peer, String api) throws Exception {
    try (PeerProcess server = plait(peer, api, SERVE);
        PeerProcess client = PeerProcess.start(peer, runMixed(server))) {
      assertThat(client.line()).matches(MIXED_RESULT);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "HASHICORP, netty",
    "RUST, netty",
    "JS, netty",
    "SMUX1, netty",
    "LIBP2P, async",
    "SMUX2, async"
  })
  void plaitsClientRunsAgainstAPeersServer(Peer peer, String api) throws Exception {
    try (PeerProcess server = PeerProcess.start(peer, SERVE);
        PeerProcess client = plait(peer, api, runMixed(server))) {
      assertThat(client.line()).matches(MIXED_RESULT);
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"HASHICORP", "RUST", "JS"})
  void aPeerServesUploadsAndDownloads(Peer peer) throws Exception {
    int length = 300_001;
    try (Conversation talk = new Pairing(Drivers.BLOCKING, Role.CLIENT, peer).connect();
        TestStream upload = talk.session.open();
        TestStream download = talk.session.open()) {
      talk.peer.call("serve");
      upload.write(ByteBuffer.allocate(9 + length).put((byte) 's').putLong(length).array());
      download.write(ByteBuffer.allocate(9).put((byte) 'g').putLong(length).array());

      assertThat(upload.readAll()).containsExactly('k');
      assertThat(download.readAll()).hasSize(length);
    }
  }

  private static List<String> runMixed(PeerProcess server) throws Exception {
    String address = PeerProcess.hostAndPort(server.address().getPort());
    return List.of(
        "bench", "run", "--connect", address, "--scenario", "mixed", "--seconds", "0.2", "--json");
  }

  private static PeerProcess plait(Peer peer, String api, List<String> arguments) throws Exception {
    String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
    List<String> command =
        new ArrayList<>(List.of(java, "-jar", System.getProperty("plait.cli.jar")));
    command.addAll(arguments);
    command.addAll(List.of("--api", api));
    command.addAll(List.of("--protocol", peer.protocol().name().toLowerCase(Locale.ROOT)));
    return new PeerProcess(command);
  }
}
