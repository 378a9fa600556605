package dev.plait.nettysuite;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import io.netty.util.ResourceLeakDetector;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.logging.Level;
import java.util.logging.Logger;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.platform.engine.FilterResult;
import org.junit.platform.engine.discovery.DiscoverySelectors;
import org.junit.platform.launcher.PostDiscoveryFilter;
import org.junit.platform.launcher.core.LauncherDiscoveryRequestBuilder;
import org.junit.platform.launcher.core.LauncherFactory;

/** Runs every test that the manual does not leave out, and reports each as a test of its own. */
class TransportSuiteIT {
  /** A pattern to find in the cases' names, for work on a few of them. */
  private static final Pattern ONLY = Pattern.compile(System.getProperty("suite.only", ""));

  /** These measure time, or allow little. They run last, with the processors to themselves. */
  private static final Pattern TIMED =
      Pattern.compile("TrafficShapingHandlerTest|SocketConnectTest|testAutoCloseFalse");

  @Test
  void theManualNamesRealTestsAndCountsThem() throws IOException {
    ManualPage page = ManualPage.read();
    Set<String> tests = Catalog.tests();
    for (Run run : Run.values()) {
      List<String> leftOut = page.leftOut(run);
      assertThat(leftOut).doesNotHaveDuplicates().isSubsetOf(tests);
      page.assertCounts(run, tests.size() - leftOut.size(), leftOut.size());
    }
  }

  @TestFactory
  Stream<DynamicTest> everyOtherTestPasses() throws Exception {
    Logger.getLogger("").setLevel(Level.SEVERE);
    // Netty's default, which samples. Tracking every buffer takes the tests past their timeouts.
    ResourceLeakDetector.setLevel(ResourceLeakDetector.Level.SIMPLE);
    List<Case> cases = cases();
    Outcomes outcomes = new Outcomes();
    List<Class<?>> classes = new ArrayList<>();
    for (Class<?> type : Catalog.classes()) {
      for (Run run : Run.values()) {
        classes.add(Rigging.subclass(type, run));
      }
    }
    Map<Boolean, List<Case>> timed =
        cases.stream()
            .collect(Collectors.partitioningBy(each -> TIMED.matcher(each.test()).find()));
    execute(classes, timed.get(false), outcomes);
    execute(classes, timed.get(true), outcomes);
    return cases.stream()
        .map(each -> dynamicTest(each.toString(), () -> outcomes.assertPassed(each)));
  }

  private static List<Case> cases() throws IOException {
    ManualPage page = ManualPage.read();
    List<Case> cases = new ArrayList<>();
    for (Run run : Run.values()) {
      Set<String> tests = Catalog.tests();
      page.leftOut(run).forEach(tests::remove);
      tests.forEach(test -> cases.add(new Case(test, run)));
    }
    cases.removeIf(each -> !ONLY.matcher(each.toString()).find());
    return cases;
  }

  private static void execute(List<Class<?>> classes, List<Case> cases, Outcomes outcomes) {
    PostDiscoveryFilter chosen =
        found ->
            FilterResult.includedIf(
                Case.of(found.getSource(), found.getTags()).map(cases::contains).orElse(true));
    LauncherDiscoveryRequestBuilder request =
        LauncherDiscoveryRequestBuilder.request().filters(chosen);
    Map.of(
            "timeout.default", "60 s",
            "timeout.thread.mode.default", "SEPARATE_THREAD",
            // Most of the tests spend their time waiting.
            "parallel.enabled", "true",
            "parallel.mode.default", "concurrent",
            "parallel.config.strategy", "fixed",
            "parallel.config.fixed.parallelism", "6")
        .forEach(
            (key, value) ->
                request.configurationParameter("junit.jupiter.execution." + key, value));
    classes.forEach(type -> request.selectors(DiscoverySelectors.selectClass(type)));
    LauncherFactory.create().execute(request.build(), outcomes);
  }
}
