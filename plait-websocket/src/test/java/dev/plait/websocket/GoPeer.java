package dev.plait.websocket;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Path;

/** The remote control of interop/go, over github.com/coder/websocket. */
final class GoPeer implements AutoCloseable {
  private static final Path INTEROP = Path.of(System.getProperty("plait.root"), "interop");

  private final Process process;
  private final BufferedReader answers;
  private final PrintStream commands;

  /** The role is {@code --listen} or {@code --connect}. */
  GoPeer(String protocol, String role, int port) throws IOException {
    String program = INTEROP.resolve("bin/go-peer").toString();
    String address = Loopback.HOST.getHostAddress() + ":" + port;
    process =
        new ProcessBuilder(program, "remote", "--websocket", "--protocol", protocol, role, address)
            .redirectErrorStream(true)
            .start();
    answers = process.inputReader(UTF_8);
    commands = new PrintStream(process.getOutputStream(), true, UTF_8);
  }

  static void build() throws Exception {
    ProcessBuilder script = new ProcessBuilder(INTEROP.resolve("build").toString(), "go");
    Process build = script.redirectErrorStream(true).start();
    byte[] output = build.getInputStream().readAllBytes();
    assertThat(build.waitFor()).as("interop/build: %s", new String(output, UTF_8)).isZero();
  }

  /** The test data that the peer writes and expects on the stream with this label. */
  static byte[] pattern(int label, int size) {
    byte[] bytes = new byte[size];
    for (int i = 0; i < size; i++) {
      bytes[i] = (byte) (((label * 1_000_003 + i + 1) * (int) 2_654_435_761L) >>> 24);
    }
    return bytes;
  }

  int port() throws IOException {
    return numberAfter("listening on .*:");
  }

  int ask(String command) throws IOException {
    commands.println(command);
    return numberAfter("ok ");
  }

  private int numberAfter(String prefix) throws IOException {
    String line = answers.readLine();
    assertThat(line).matches(prefix + "\\d+");
    return Integer.parseInt(line.replaceFirst(prefix, ""));
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }
}
