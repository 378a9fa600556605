package dev.plait.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class MainTest {
  @ParameterizedTest
  @ValueSource(strings = {"yamux", "smux1", "smux2"})
  void theDemoChecksAThousandStreams(String protocol) {
    Cli demo = Cli.run("demo", "--protocol", protocol);
    assertThat(demo.err()).isEmpty();
    assertThat(demo.out()).contains(protocol, "1,000 streams", "intact");
    assertThat(demo.exitCode()).isZero();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          bench | choose from run, serve, relay
          dmeo | 'dmeo'
          bench run --jsno | did you mean '--json'?
          bench run --protocol mplex | 'mplex' is not one of yamux, smux1, smux2
          bench run --scenario rpc2 | 'rpc2' is not one of bulk1, bulk64
          bench run --link dialup | 'dialup' is not one of mobile
          bench run --seconds 0 | --seconds must be
          bench run --seconds NaN | --seconds must be
          bench run --warmup -1 | --warmup must be
          bench serve | --listen
          bench serve --listen 7000 | '7000' is not HOST:PORT
          """)
  void wrongUsageGetsOneLineAndExitCode2(String arguments, String message) {
    Cli run = Cli.run(arguments.split(" ", -1));
    assertThat(run.err()).startsWith("plait: ").contains(message).hasLineCount(1);
    assertThat(run.out()).isEmpty();
    assertThat(run.exitCode()).isEqualTo(2);
  }

  @Test
  void anArgumentCannotActOnTheTerminal() {
    assertThat(Cli.run("a\033[2J\nb").err()).doesNotContain("\033").hasLineCount(1);
  }

  @Test
  void aPortInUseOrNotInUseGetsOneLineAndExitCode1() throws IOException {
    String address;
    try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      address = "127.0.0.1:" + taken.getLocalPort();
      Cli serve = Cli.run("bench", "serve", "--listen", address);
      assertThat(serve.err()).startsWith("plait: cannot listen on " + address).hasLineCount(1);
      assertThat(serve.exitCode()).isOne();
    }
    Cli run = Cli.run("bench", "run", "--connect", address);
    assertThat(run.err()).startsWith("plait: cannot connect to " + address).hasLineCount(1);
    assertThat(run.exitCode()).isOne();
  }

  @Test
  void explainsItself() {
    assertThat(Cli.run("--version").out()).startsWith("plait ");
    assertThat(Cli.run("bench", "run", "--help").out()).contains("--scenario", "Examples:");
    assertThat(Cli.run("completion").out()).contains("complete -F", "--scenario", "smux2");
  }
}
