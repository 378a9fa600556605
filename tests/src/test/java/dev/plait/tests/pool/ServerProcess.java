package dev.plait.tests.pool;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.tests.process.Processes;
import java.io.IOException;
import java.net.InetSocketAddress;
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
    List<String> all = new ArrayList<>(List.of(String.valueOf(port)));
    all.addAll(arguments);
    process = Processes.java(List.of(), EchoServer.class, all);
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
