package dev.plait.tests.pool;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** An {@link EchoServer} in a JVM of its own, which keeps its port over restarts. */
final class ServerProcess implements AutoCloseable {
  private final List<String> arguments;
  private Process process;
  private int port;

  ServerProcess(String... arguments) throws IOException {
    this.arguments = List.of(arguments);
    start();
  }

  void start() throws IOException {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(List.of("-cp", System.getProperty("java.class.path")));
    command.addAll(List.of(EchoServer.class.getName(), String.valueOf(port)));
    command.addAll(arguments);
    process = new ProcessBuilder(command).redirectErrorStream(true).start();
    String line = process.inputReader().readLine();
    assertThat(line).as("the server's port").containsOnlyDigits();
    port = Integer.parseInt(line);
  }

  InetSocketAddress address() {
    return EchoServer.at(port);
  }

  void drainAndExit() throws IOException, InterruptedException {
    process.getOutputStream().close();
    assertThat(process.waitFor()).isZero();
  }

  void kill() {
    process.destroyForcibly().onExit().join();
  }

  @Override
  public void close() {
    kill();
  }
}
