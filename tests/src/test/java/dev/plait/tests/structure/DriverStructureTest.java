package dev.plait.tests.structure;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaModifier;
import java.util.Set;
import org.junit.jupiter.api.Test;

/** The rules that docs/architecture.md gives for the inside of the blocking driver. */
class DriverStructureTest {
  private static final Set<JavaClass> INSIDE =
      Libraries.CLASSES.stream()
          .filter(
              type -> type.getPackageName().matches("dev\\.plait\\.(driver|threads|transport).*"))
          .collect(toSet());

  @Test
  void classesHaveNoCycle() {
    ClassCycles.assertNoneAmong(INSIDE);
  }

  @Test
  void noneOfItIsExported() {
    assertThat(INSIDE.stream().map(JavaClass::getPackageName))
        .isNotEmpty()
        .doesNotContainAnyElementsOf(Libraries.EXPORTED);
  }

  @Test
  void theLockAndItsWaitersCanReachNoConnection() {
    noClasses()
        .that()
        .resideInAPackage("dev.plait.driver.waiting")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("dev.plait.transport", "dev.plait.driver.pump", "java.nio.channels")
        .check(Libraries.CLASSES);
  }

  @Test
  void nothingUsesALockThatAVirtualThreadCouldJam() {
    assertThat(INSIDE.stream().flatMap(type -> type.getMethods().stream()))
        .noneMatch(method -> method.getModifiers().contains(JavaModifier.SYNCHRONIZED));
    assertThat(INSIDE.stream().flatMap(type -> type.getDirectDependenciesFromSelf().stream()))
        .noneMatch(use -> use.getTargetClass().getName().contains(".Reentrant"));
  }
}
