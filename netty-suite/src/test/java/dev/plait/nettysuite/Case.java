package dev.plait.nettysuite;

import java.util.Optional;
import java.util.Set;
import org.junit.platform.engine.TestSource;
import org.junit.platform.engine.TestTag;
import org.junit.platform.engine.support.descriptor.MethodSource;

/** One test of the suite in one run. */
record Case(String test, Run run) {
  /** Returns the case that JUnit describes so, or nothing for a class. */
  static Optional<Case> of(Optional<TestSource> source, Set<TestTag> tags) {
    return source
        .filter(MethodSource.class::isInstance)
        .map(method -> Catalog.name(((MethodSource) method).getJavaMethod()))
        .map(test -> new Case(test, Run.valueOf(tags.iterator().next().getName())));
  }

  @Override
  public String toString() {
    return test + " (" + run.label + ")";
  }
}
