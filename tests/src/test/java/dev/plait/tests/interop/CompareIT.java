package dev.plait.tests.interop;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** benchmarks/compare runs, and gets its arithmetic right. */
class CompareIT {
  private final Map<String, String> environment = new HashMap<>();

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
  void aBaselineRunsFromItsCommitAndIsKept() throws Exception {
    Path launcher = Files.createDirectories(folder.resolve("repository/bin")).resolve("plait");
    Files.writeString(
        launcher,
        """
        #!/bin/sh
        case "$*" in
          *--help) echo '  --api=NAME  The API to use: netty, blocking.' ;;
          'bench serve'*) echo 'listening on 127.0.0.1:0' ;;
          *) echo '{"value": 4321}' ;;
        esac
        """);
    assertThat(launcher.toFile().setExecutable(true)).isTrue();
    environment.put("GIT_DIR", folder.resolve("repository/.git").toString());
    environment.put("GIT_WORK_TREE", folder.resolve("repository").toString());
    environment.put("GIT_CONFIG_GLOBAL", "/dev/null");
    environment.put("XDG_CACHE_HOME", folder.resolve("cache").toString());
    run(0, "git", "init");
    run(0, "git", "add", "--all");
    run(0, "git", "-c", "user.name=a", "-c", "user.email=a@example.com", "commit", "-m", "Old");
    String commit = run(0, "git", "rev-parse", "HEAD").strip();
    Files.delete(launcher);
    String[] arguments = {
      "--baseline=HEAD", "--contestants=base-*-yamux-17", "--scenarios=rpc1", "--out=" + folder
    };

    assertThat(compare(0, arguments))
        .contains("- baseline: " + commit.substring(0, 7))
        .contains("| Baseline blocking, yamux, JDK 17 | 4,321 |")
        .doesNotContain("async");

    Path kept = folder.resolve("cache/plait/baselines/" + commit + "/bin/plait");
    Files.writeString(kept, Files.readString(kept).replace("4321", "8765"));
    assertThat(compare(0, arguments)).contains("| Baseline blocking, yamux, JDK 17 | 8,765 |");
    assertThat(compare(2, "--baseline=nowhere")).contains("nowhere", "failed");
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
          {"case": "bulk1", "contestant": "base-netty-yamux-25", "value": 2500},
          {"case": "bulk1", "contestant": "rust", "value": 500, "stolen": 0.01},
          {"case": "bulk1", "contestant": "smux1", "value": 400, "stolen": 0.09},
          {"case": "bulk1", "contestant": "smux1-tuned", "value": 1250},
          {"case": "bulk1", "contestant": "tcp", "value": 2000},
          {"case": "slow", "contestant": "plait-netty-yamux-25", "value": 10, "p99_us": 50000},
          {"case": "slow", "contestant": "base-netty-yamux-25", "value": 10, "p99_us": 60000},
          {"case": "slow", "contestant": "rust", "value": 20, "p99_us": 900000},
          {"case": "slow", "contestant": "smux2", "value": 5, "p99_us": 150000},
          {"case": "slow", "contestant": "smux1", "error": "no result in time"}]}
        """);

    assertThat(compare(1, "--report", raw.toString()))
        .contains(
            "| Plait netty, yamux, JDK 25 | 1,000 | 50% | 2,000 | 2.00x | 0.80x | 0.50x |",
            "| Plait netty, yamux, JDK 25 | 2.00x (0.80x) | 3.00x |",
            "| Plait netty, yamux, JDK 25 | 0.40x | 1.20x |",
            "- host: took 5.0% of the processors, and more than 3% in 1 of 2 trials",
            "- smux1 in slow: no result in time");
  }

  @Test
  void anUnknownContestantIsNamed() throws Exception {
    assertThat(compare(2, "-c", "rusty")).contains("'rusty' matches none of");
  }

  private String compare(int exitStatus, String... arguments) throws Exception {
    return run(exitStatus, PeerProcess.ROOT.resolve("benchmarks/compare").toString(), arguments);
  }

  /** Returns all output, without the tables' padding. */
  private String run(int exitStatus, String program, String... arguments) throws Exception {
    List<String> command = new ArrayList<>(List.of(program));
    command.addAll(List.of(arguments));
    ProcessBuilder builder = new ProcessBuilder(command).redirectErrorStream(true);
    builder.environment().putAll(environment);
    Process process = builder.start();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    assertThat(process.waitFor()).as(output).isEqualTo(exitStatus);
    return output.replaceAll(" +", " ");
  }
}
