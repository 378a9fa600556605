package dev.plait.tests.secure;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.tests.process.Processes;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.function.Executable;

/** Runs a check in a JVM of its own, for settings that hold for a whole JVM. */
final class ChildJvm {
  private static final int PATIENCE_SECONDS = 240;
  private static final String PASSED = "the child's checks passed";

  private ChildJvm() {}

  static void assertPasses(List<String> flags, Class<?> main, String... arguments)
      throws Exception {
    List<String> all = new ArrayList<>(flags);
    all.add("-Dplait.root=" + System.getProperty("plait.root"));
    Process child = Processes.java(all, main, List.of(arguments));
    try {
      CompletableFuture.delayedExecutor(PATIENCE_SECONDS, TimeUnit.SECONDS)
          .execute(child.toHandle()::destroyForcibly);
      assertThat(new String(child.getInputStream().readAllBytes(), UTF_8)).contains(PASSED);
    } finally {
      child.destroyForcibly();
    }
  }

  /** The body of the child's main method. */
  @SuppressWarnings("SystemExitOutsideMain")
  static void run(Executable checks) {
    try {
      checks.execute();
      System.out.println(PASSED);
    } catch (Throwable e) {
      e.printStackTrace(System.out);
    }
    System.exit(0);
  }
}
