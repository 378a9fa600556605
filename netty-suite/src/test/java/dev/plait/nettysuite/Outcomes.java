package dev.plait.nettysuite;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.junit.platform.engine.TestExecutionResult;
import org.junit.platform.launcher.TestExecutionListener;
import org.junit.platform.launcher.TestIdentifier;

/** What became of each case. One that was skipped, in any of its permutations, has failed. */
final class Outcomes implements TestExecutionListener {
  private final Set<Case> passed = new HashSet<>();
  private final Map<Case, AssertionError> failed = new HashMap<>();
  private final List<AssertionError> failedClasses = new ArrayList<>();

  @Override
  public void executionSkipped(TestIdentifier id, String reason) {
    fail(id, new AssertionError("skipped: " + reason));
  }

  @Override
  public synchronized void executionFinished(TestIdentifier id, TestExecutionResult result) {
    if (result.getStatus() != TestExecutionResult.Status.SUCCESSFUL) {
      fail(id, result.getThrowable().orElse(null));
    } else if (id.isTest()) {
      passed.add(Case.of(id.getSource(), id.getTags()).orElseThrow());
    }
  }

  private synchronized void fail(TestIdentifier id, Throwable cause) {
    Optional<Case> which = Case.of(id.getSource(), id.getTags());
    String name = which.map(found -> found + ", ").orElse("") + id.getDisplayName();
    AssertionError failure = new AssertionError(name + ": " + cause, cause);
    which.ifPresentOrElse(
        found -> failed.putIfAbsent(found, failure), () -> failedClasses.add(failure));
  }

  synchronized void assertPassed(Case which) {
    if (failed.containsKey(which)) {
      throw failed.get(which);
    }
    if (!passed.contains(which)) {
      AssertionError failure =
          new AssertionError(which + " did not run, and the manual does not say why");
      failedClasses.forEach(failure::addSuppressed);
      throw failure;
    }
  }
}
