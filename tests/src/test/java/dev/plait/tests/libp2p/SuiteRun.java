package dev.plait.tests.libp2p;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/** One run of interop/bin/muxer-suite, in the background. */
final class SuiteRun implements AutoCloseable {
  private static final Pattern PASSED = Pattern.compile("--- PASS: TestSuite/(\\w+) ");

  private final Process process;
  private final Path log;

  /** What a run that has ended said. */
  record Outcome(int exitStatus, String output) {
    List<String> passed() {
      return PASSED.matcher(output).results().map(line -> line.group(1)).toList();
    }
  }

  SuiteRun(Path log, String... flags) throws IOException {
    this.log = log;
    Path program = Path.of(System.getProperty("plait.root"), "interop/bin/muxer-suite");
    // Sooner than JUnit's limit, so that a hang is reported with Go's stacks.
    List<String> command =
        new ArrayList<>(List.of(program.toString(), "-test.v", "-test.timeout=240s"));
    command.addAll(List.of(flags));
    ProcessBuilder builder = new ProcessBuilder(command);
    // Without it, the suite gives StreamOpenStress ten seconds instead of a hundred.
    builder.environment().put("CI", "true");
    process = builder.redirectErrorStream(true).redirectOutput(log.toFile()).start();
  }

  Outcome await() throws IOException, InterruptedException {
    return new Outcome(process.waitFor(), Files.readString(log));
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }
}
