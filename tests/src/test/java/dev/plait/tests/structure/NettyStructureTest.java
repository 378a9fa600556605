package dev.plait.tests.structure;

import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import java.util.Set;
import java.util.function.Predicate;
import org.junit.jupiter.api.Test;

/** The rules that docs/architecture.md gives for the Netty driver. */
class NettyStructureTest {
  private static Set<JavaClass> classes(Predicate<JavaClass> filter) {
    return Libraries.CLASSES.stream()
        .filter(type -> type.getPackageName().startsWith("dev.plait.netty"))
        .filter(filter)
        .collect(toSet());
  }

  /** A session opens streams, and a stream names its session. Both are public and released. */
  @Test
  void everyCycleOfClassesIsTheOneBetweenASessionAndItsStreams() {
    ClassCycles.assertNoneAmong(classes(type -> !type.getSimpleName().equals("SessionHandler")));
    ClassCycles.assertNoneAmong(classes(type -> !type.getSimpleName().equals("StreamChannel")));
  }

  @Test
  void noneOfItsInsideIsExported() {
    assertThat(classes(type -> !type.getPackageName().equals("dev.plait.netty")))
        .extracting(JavaClass::getPackageName)
        .isNotEmpty()
        .doesNotContainAnyElementsOf(Libraries.EXPORTED);
  }
}
