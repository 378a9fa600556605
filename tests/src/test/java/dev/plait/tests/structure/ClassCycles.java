package dev.plait.tests.structure;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.library.dependencies.SliceAssignment;
import com.tngtech.archunit.library.dependencies.SliceIdentifier;
import com.tngtech.archunit.library.dependencies.SlicesRuleDefinition;
import java.util.Set;

/** Looks for classes that depend on each other. A nested class counts as the class around it. */
final class ClassCycles {
  private ClassCycles() {}

  static void assertNoneAmong(Set<JavaClass> types) {
    SliceAssignment byClass =
        new SliceAssignment() {
          @Override
          public SliceIdentifier getIdentifierOf(JavaClass type) {
            return types.contains(type)
                ? SliceIdentifier.of(type.getName().replaceAll("\\$.*", ""))
                : SliceIdentifier.ignore();
          }

          @Override
          public String getDescription() {
            return "classes";
          }
        };
    SlicesRuleDefinition.slices()
        .assignedFrom(byClass)
        .should()
        .beFreeOfCycles()
        .check(Libraries.CLASSES);
  }
}
