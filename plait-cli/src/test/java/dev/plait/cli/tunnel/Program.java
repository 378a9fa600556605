package dev.plait.cli.tunnel;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.cli.common.HostPort;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A child process whose output goes to a file. Closing it kills it. */
final class Program implements AutoCloseable {
  private static final Pattern LISTENING = Pattern.compile("(?m)^listening on (\\S+)(.*)\n");

  private final Process process;
  private final Path output;

  Program(Path folder, Map<String, String> environment, List<String> command) throws IOException {
    output = Files.createTempFile(folder, "output", ".txt");
    ProcessBuilder builder =
        new ProcessBuilder(command)
            .directory(folder.toFile())
            .redirectErrorStream(true)
            .redirectOutput(output.toFile());
    builder.environment().remove("PLAIT_SECRET");
    builder.environment().putAll(environment);
    process = builder.start();
  }

  /** Returns the command line for the packaged jar with {@code arguments}, split at spaces. */
  static List<String> plait(String arguments) {
    String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
    String jar = System.getProperty("plait.cli.jar");
    return command(List.of(java, "-XX:TieredStopAtLevel=1", "-Xmx512m", "-jar", jar), arguments);
  }

  static List<String> command(List<String> start, String arguments) {
    List<String> command = new ArrayList<>(start);
    command.addAll(List.of(arguments.split(" ", -1)));
    return command;
  }

  String output() throws IOException {
    return Files.readString(output);
  }

  void awaitOutput(String text) throws Exception {
    Rig.await(() -> output().contains(text), () -> "'" + text + "' in:\n" + output());
  }

  /** Waits for the address of a listener with no remark. */
  HostPort address() throws Exception {
    return address("", 1);
  }

  /** Waits for the {@code count}th listener whose remark matches. */
  HostPort address(String remark, int count) throws Exception {
    Rig.await(() -> addresses(remark).size() >= count, () -> "a listener in:\n" + output());
    return addresses(remark).get(count - 1);
  }

  private List<HostPort> addresses(String remark) throws IOException {
    Matcher lines = LISTENING.matcher(output());
    return lines
        .results()
        .filter(line -> line.group(2).matches(remark))
        .map(line -> HostPort.parse(line.group(1)))
        .toList();
  }

  void type(String line) throws IOException {
    process.getOutputStream().write((line + "\n").getBytes(UTF_8));
    process.getOutputStream().flush();
  }

  void signal(String name) throws IOException, InterruptedException {
    String kill = "kill -" + name + " " + process.pid();
    assertThat(new ProcessBuilder("sh", "-c", kill).start().waitFor()).isZero();
  }

  int exitCode() throws IOException, InterruptedException {
    assertThat(process.waitFor(60, TimeUnit.SECONDS)).as("it has ended; %s", output()).isTrue();
    return process.exitValue();
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }
}
