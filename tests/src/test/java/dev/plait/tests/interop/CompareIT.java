package dev.plait.tests.interop;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** benchmarks/compare runs, and gets its arithmetic right. */
class CompareIT {
  @TempDir Path folder;

  @Test
  void aSliceIsMeasuredSavedAndDrawn() throws Exception {
    String report =
        compare(
            0,
            "-c",
            "rust,smux2-tuned,tcp",
            "-s",
            "churn",
            "-r",
            "1",
            "-t",
            "0.2",
            "--out",
            folder.toString());

    assertThat(report)
        .containsPattern("\\| rust-yamux \\| [0-9,.]+ \\|.* 1.00x \\|")
        .contains("smux 2, tuned", "plain TCP");
    assertThat(folder.resolve("raw.json")).content().contains("smux2-tuned");
    var chart =
        DocumentBuilderFactory.newInstance()
            .newDocumentBuilder()
            .parse(folder.resolve("chart.svg").toFile());
    assertThat(chart.getDocumentElement().getTextContent()).contains("rust-yamux");
  }

  /** The Rust peer has no such scenario, so only Go's client can have made the connections. */
  @Test
  void sessionsReportsWhatAServerHoldsForAThousandConnections() throws Exception {
    String report =
        compare(0, "-c", "rust,smux1", "-s", "sessions", "-r", "1", "--out", folder.toString());

    assertThat(report)
        .contains("| server's threads | descriptors | resident MB |")
        .containsPattern("\\| rust-yamux \\|.* \\| [1-9] \\| 1,0\\d\\d \\| [0-9.]+ \\| 1.00x \\|")
        .doesNotContain("smux 1");
  }

  @Test
  void theReportHasMediansSpreadCostRatiosAndFailures() throws Exception {
    Path raw = folder.resolve("raw.json");
    Files.writeString(
        raw,
        """
        {"conditions": {"machine": "any"}, "samples": [
          {"case": "bulk1", "contestant": "plait-netty-yamux-25", "value": 900, "cores": 2},
          {"case": "bulk1", "contestant": "plait-netty-yamux-25", "value": 1400, "cores": 2},
          {"case": "bulk1", "contestant": "plait-netty-yamux-25", "value": 1000, "cores": 2},
          {"case": "bulk1", "contestant": "rust", "value": 500, "stolen": 0.01},
          {"case": "bulk1", "contestant": "smux1", "value": 400, "stolen": 0.09},
          {"case": "bulk1", "contestant": "smux1-tuned", "value": 1250},
          {"case": "bulk1", "contestant": "tcp", "value": 2000},
          {"case": "slow", "contestant": "plait-netty-yamux-25", "value": 10, "p99_us": 50000},
          {"case": "slow", "contestant": "rust", "value": 20, "p99_us": 900000},
          {"case": "slow", "contestant": "smux2", "value": 5, "p99_us": 150000},
          {"case": "slow", "contestant": "smux1", "error": "no result in time"}]}
        """);

    assertThat(compare(1, "--report", raw.toString()))
        .contains(
            "| Plait netty, yamux, JDK 25 | 1,000 | 50% | 2,000 | 2.00x | 0.80x | 0.50x |",
            "| Plait netty, yamux, JDK 25 | 2.00x (0.80x) | 3.00x |",
            "- host: took 5.0% of the processors, and more than 3% in 1 of 2 trials",
            "- smux1 in slow: no result in time");
  }

  @Test
  void anUnknownContestantIsNamed() throws Exception {
    assertThat(compare(2, "-c", "rusty")).contains("'rusty' matches none of");
  }

  /** Returns all output, without the tables' padding. */
  private static String compare(int exitStatus, String... arguments) throws Exception {
    List<String> command =
        new ArrayList<>(List.of(PeerProcess.ROOT.resolve("benchmarks/compare").toString()));
    command.addAll(List.of(arguments));
    Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    assertThat(process.waitFor()).as(output).isEqualTo(exitStatus);
    return output.replaceAll(" +", " ");
  }
}
