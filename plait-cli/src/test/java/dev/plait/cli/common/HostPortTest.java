package dev.plait.cli.common;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine.TypeConversionException;

class HostPortTest {
  @ParameterizedTest
  @CsvSource({
    "localhost:0, localhost, 0",
    "127.0.0.1:65535, 127.0.0.1, 65535",
    "[::1]:80, ::1, 80",
    "[fe80::1%eth0]:80, fe80::1%eth0, 80"
  })
  void parsesAndPrints(String text, String host, int port) {
    assertThat(HostPort.parse(text)).isEqualTo(new HostPort(host, port)).hasToString(text);
  }

  @ParameterizedTest
  @ValueSource(strings = {"127.0.0.1:7", "[::1]:7"})
  void aResolvedLiteralPrintsAsItWasTyped(String text) throws IOException {
    assertThat(HostPort.of(HostPort.parse(text).resolve())).hasToString(text);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "80",
        ":80",
        "a:",
        "a:65536",
        "a:-1",
        "a:http",
        "::1:80",
        "[::1]",
        "tcp://a:80"
      })
  void refusesAnythingElse(String text) {
    assertThatThrownBy(() -> HostPort.parse(text)).isInstanceOf(TypeConversionException.class);
  }
}
