import static org.junit.platform.engine.discovery.ClassNameFilter.includeClassNamePatterns;
import static org.junit.platform.engine.discovery.DiscoverySelectors.selectClasspathRoots;

import io.netty.util.Version;
import java.io.PrintWriter;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Collection;
import java.util.Set;
import org.junit.platform.launcher.LauncherDiscoveryRequest;
import org.junit.platform.launcher.core.LauncherDiscoveryRequestBuilder;
import org.junit.platform.launcher.core.LauncherFactory;
import org.junit.platform.launcher.listeners.SummaryGeneratingListener;
import org.junit.platform.launcher.listeners.TestExecutionSummary;

/** Runs compiled tests, once it has found that every Netty jar in this JVM has a given version. */
public final class Tests {
  private Tests() {}

  /** Takes Netty's version, the folder of the test classes and a pattern for their names. */
  public static void main(String[] args) {
    Collection<Version> found = Version.identify().values();
    if (found.isEmpty() || !found.stream().allMatch(jar -> jar.artifactVersion().equals(args[0]))) {
      System.out.println("expected only Netty " + args[0] + ", but found " + found);
      System.exit(1);
    }
    TestExecutionSummary summary = run(Path.of(args[1]), args[2]);
    summary.printFailuresTo(new PrintWriter(System.out, true, StandardCharsets.UTF_8), 25);
    long passed = summary.getTestsSucceededCount();
    long failed = summary.getTotalFailureCount();
    System.out.printf(
        "%d passed, %d failed, %d aborted%n", passed, failed, summary.getTestsAbortedCount());
    System.exit(passed > 0 && failed == 0 ? 0 : 1);
  }

  private static TestExecutionSummary run(Path classes, String pattern) {
    // The same parameters as Surefire has in the root pom.
    LauncherDiscoveryRequest request =
        LauncherDiscoveryRequestBuilder.request()
            .selectors(selectClasspathRoots(Set.of(classes)))
            .filters(includeClassNamePatterns(pattern))
            .configurationParameter("junit.jupiter.execution.timeout.default", "60 s")
            .configurationParameter("junit.jupiter.extensions.autodetection.enabled", "true")
            .configurationParameter(
                "junit.jupiter.execution.timeout.thread.mode.default", "SEPARATE_THREAD")
            .build();
    SummaryGeneratingListener listener = new SummaryGeneratingListener();
    LauncherFactory.create().execute(request, listener);
    return listener.getSummary();
  }
}
