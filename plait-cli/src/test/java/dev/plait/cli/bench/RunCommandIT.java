package dev.plait.cli.bench;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.cli.Cli;
import java.io.PrintWriter;
import java.io.StringWriter;
import org.junit.jupiter.api.Test;

class RunCommandIT {
  @Test
  void startsItsOwnServerAndRelayAndLeavesNeitherBehind() {
    Cli run = Cli.run("bench", "run", "--scenario", "rpc1", "--seconds", "0.1", "--link", "slow");
    assertThat(run.err()).isEmpty();
    assertThat(run.out()).contains("two processes on loopback, slow link", "p99");
    assertThat(run.out()).containsPattern("rpc1 +[0-9.]+ op/s +[0-9.,]+ ms");
    assertThat(ProcessHandle.current().children()).isEmpty();
  }

  @Test
  void formatsAResultForScriptsAndForPeople() {
    Result result = new Result(Scenario.MIXED, 23027, "op/s", new Result.Latency(41, 6400), 2.5);
    assertThat(result.toJson().replace('"', '\''))
        .isEqualTo(
            "{'scenario':'mixed','value':23027.0,'unit':'op/s','p50_us':41,'p99_us':6400,"
                + "'bulk_mb_s':2.500}");
    assertThat(result.toTableRow())
        .isEqualToNormalizingWhitespace(
            "mixed 23,027 op/s 41 us 6.40 ms calls beside four uploads at 2.50 MB/s");
  }

  @Test
  void showsProgressOnlyOnATerminal() {
    StringWriter text = new StringWriter();
    new Progress(new PrintWriter(text), false).show(Scenario.RPC1, "measuring", 0.5);
    assertThat(text.toString()).isEmpty();
    new Progress(new PrintWriter(text), true).show(Scenario.RPC1, "measuring", 0.5);
    assertThat(text.toString()).startsWith("\r").endsWith("[##########..........] measuring");
  }
}
