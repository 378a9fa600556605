package dev.plait.cli.tunnel;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.cli.Cli;
import dev.plait.cli.common.HostPort;
import dev.plait.cli.tunnel.Rig.Mode;
import dev.plait.config.Protocol;
import dev.plait.secure.Encryption;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CommandsTest extends WithRig {
  /** TAKEN is the port of the test's own target, so none of these can come to listen. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          server --listen TAKEN                                        | 2 | give --target, --allow or
          server --listen 0.0.0.0:TAKEN --target 127.0.0.1:TAKEN       | 2 | needs a secret
          server --listen TAKEN --target 127.0.0.1                     | 2 | is not HOST:PORT
          server --listen TAKEN --allow 80                             | 2 | is not HOST:PORT
          server --listen TAKEN --target 127.0.0.1:TAKEN               | 1 | cannot listen on 127.0.0.1:
          server --listen 0 --target 127.0.0.1:TAKEN --metrics TAKEN   | 1 | cannot listen on 127.0.0.1:
          client SERVER                                                | 2 | give -L or -R
          client SERVER -R 80                                          | 2 | is not [BIND:]PORT:HOST:PORT
          client SERVER -L 0 --connections 0                           | 2 | --connections must be
          client SERVER -L TAKEN                                       | 1 | cannot listen on 127.0.0.1:
          client SERVER -L 0:SERVER                                    | 1 | start the server with --allow 127
          client SERVER -R 0:SERVER                                    | 1 | with --allow-listen 127.0.0.1:0
          client SERVER -R TAKEN:SERVER                                | 1 | cannot listen on 127.0.0.1:
          client SERVER -L 0                                           | 1 | it has no --target
          client SERVER -L 0 --protocol smux1                          | 1 | this looks like yamux
          client SERVER -R 0:SERVER --protocol smux2                   | 1 | this looks like yamux
          """)
  void aMistakeGetsOneLineAndAnExitCode(String arguments, int exitCode, String message)
      throws IOException {
    List<String> onlyTheTarget = List.of(rig.target().toString());
    rig.startServer(Rig.ANY_PORT, null, onlyTheTarget, onlyTheTarget);
    assertFails(arguments, exitCode, message);
  }

  @Test
  void aServerThatIsDownOrSpeaksSmuxIsReportedAtTheStart() throws IOException {
    rig.config.protocol(Protocol.SMUX2);
    rig.startServer(Mode.BARE, Rig.ANY_PORT);
    assertFails("client SERVER -L 0", 1, "same protocol");
    rig.server.node().close();
    assertFails("client SERVER -L 0", 1, "cannot connect to 127.0.0.1:");
  }

  @Test
  void destinationsNeedAServerThatGreets() throws IOException {
    rig.startServer(Mode.BARE, Rig.ANY_PORT);
    rig.config.handshakeTimeout(Duration.ofMillis(100));
    assertThatThrownBy(() -> rig.startClient(Mode.LOCAL, rig.server.address(), 0))
        .hasMessageContaining("with --allow or --allow-listen");
  }

  @Test
  void onlyTheRightSecretGetsIn(@TempDir Path folder) throws Exception {
    rig.config.encryption(Encryption.secret("right"));
    rig.connect(rig.start(Protocol.YAMUX, Mode.LOCAL)).assertAlive();
    Path wrong = Files.writeString(folder.resolve("secret"), "wrong");
    assertFails(
        "client SERVER -L 0:127.0.0.1:TAKEN --secret-file " + wrong,
        1,
        "give both ends the same secret");
    assertFails("client SERVER -L 0:127.0.0.1:TAKEN", 1, "the same --secret-file");
  }

  @Test
  void aSecretInAnArgumentIsRefusedAndNotRepeated() {
    Cli run = Cli.run("client", rig.target().toString(), "-L", "0", "--secret", "hunter2");
    assertThat(run.err()).contains("PLAIT_SECRET").doesNotContain("hunter2").hasLineCount(1);
    assertThat(run.exitCode()).isEqualTo(2);
  }

  @Test
  void showsMetricsStreamsAndFrames() throws Exception {
    StringWriter frames = new StringWriter();
    Trace trace = new Trace(new PrintWriter(frames));
    try {
      rig.connect(rig.start(Protocol.YAMUX, Mode.BARE)).assertAlive();
    } finally {
      trace.close();
    }
    assertThat(frames.toString()).contains("> stream 1 SYN", "< stream 1 data 1");
    HostPort http = rig.keep(new MetricsServer(rig.server.node(), Rig.ANY_PORT)).address();
    assertThat(Rig.get(http, "/metrics"))
        .contains(
            "plait_payload_bytes_total{direction=\"sent\"} 1.0",
            "plait_blocked_seconds_total{on=\"credit\"}",
            "plait_streams_active 1.0");
    assertThat(Rig.get(http, "/streams")).contains("SessionStats[", "StreamStats[id=1,");
  }

  @Test
  void aFloodOfComplaintsIsCutShort() {
    StringWriter log = new StringWriter();
    Console console = new Console(new PrintWriter(log), new PrintWriter(log));
    for (int i = 0; i < 1000; i++) {
      console.report("again");
    }
    assertThat(log.toString().lines())
        .hasSizeLessThan(100)
        .anyMatch(line -> line.contains("too many"));
  }

  private void assertFails(String arguments, int exitCode, String message) {
    Cli run =
        Cli.run(
            arguments
                .replace("TAKEN", String.valueOf(rig.target().port()))
                .replace("SERVER", HostPort.of(rig.server.address()).toString())
                .split(" ", -1));
    assertThat(run.err()).startsWith("plait: ").contains(message).hasLineCount(1);
    assertThat(run.exitCode()).isEqualTo(exitCode);
  }
}
