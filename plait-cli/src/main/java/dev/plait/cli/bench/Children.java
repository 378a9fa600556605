package dev.plait.cli.bench;

import dev.plait.cli.common.Commands;
import dev.plait.cli.common.HostPort;
import dev.plait.cli.common.Threads;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** Bench commands that listen, each in a JVM of its own with the options of this one. */
final class Children implements AutoCloseable {
  private static final int EXIT_SECONDS = 10;

  private final Deque<Process> processes = new ArrayDeque<>();

  /** The child's side. Its input ends however the parent does, so no child is left behind. */
  public static void main(String[] args) {
    Threads.daemon("parent-watch", Children::exitAtEndOfInput).start();
    Commands.runAndExit(new BenchCommand(), args);
  }

  private static void exitAtEndOfInput() {
    try {
      System.in.transferTo(OutputStream.nullOutputStream());
      System.exit(0);
    } catch (IOException e) {
      System.exit(1);
    }
  }

  /** Starts a subcommand of bench on a free loopback port, and returns that once it accepts. */
  HostPort start(String subcommand, List<String> arguments) throws IOException {
    List<String> command = javaCommand();
    command.addAll(List.of(subcommand, "--listen", "127.0.0.1:0"));
    command.addAll(arguments);
    Process process =
        new ProcessBuilder(command).redirectError(ProcessBuilder.Redirect.INHERIT).start();
    processes.push(process);

    // JVM options such as -Xlog print here too, and must stay out of the results.
    BufferedReader output = process.inputReader();
    for (String line = output.readLine(); line != null; line = output.readLine()) {
      if (line.startsWith(Commands.LISTENING)) {
        Threads.daemon("child-output", () -> forward(output)).start();
        return HostPort.parse(line.substring(Commands.LISTENING.length()));
      }
      System.err.println(line);
    }
    throw new IOException("'bench " + subcommand + "' ended before it listened");
  }

  private static void forward(BufferedReader output) {
    try (output) {
      for (String line = output.readLine(); line != null; line = output.readLine()) {
        System.err.println(line);
      }
    } catch (IOException expected) {
      // The child is gone.
    }
  }

  private static List<String> javaCommand() {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(ManagementFactory.getRuntimeMXBean().getInputArguments());
    // A debugger's port can be taken only once.
    command.removeIf(option -> option.startsWith("-agentlib:jdwp"));
    // The jar's manifest grants this, but only to java -jar.
    command.add("--enable-native-access=ALL-UNNAMED");
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), Children.class.getName()));
    return command;
  }

  /** Asks each child to exit, so that a profiler in it can write its file, and waits for that. */
  @Override
  public void close() throws IOException {
    try {
      for (Process process : processes) {
        process.getOutputStream().close();
        process.waitFor(EXIT_SECONDS, TimeUnit.SECONDS);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } finally {
      processes.forEach(Process::destroyForcibly);
    }
  }
}
