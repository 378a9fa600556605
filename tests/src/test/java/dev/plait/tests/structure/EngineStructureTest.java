package dev.plait.tests.structure;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.mapping;
import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaFieldAccess;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The rules that docs/architecture.md gives for the inside of the engine. */
class EngineStructureTest {
  private static final Set<JavaClass> ENGINE =
      Libraries.CLASSES.stream()
          .filter(type -> type.getPackageName().matches("dev\\.plait\\.(engine|dialect|wire)\\b.*"))
          .collect(toSet());

  /** Each may use only those after it. */
  private static final List<String> LAYERS =
      List.of(
          "engine",
          "frame",
          "lifecycle",
          "delivery",
          "send",
          "receive",
          "dialect",
          "link",
          "report",
          "stream",
          "memory",
          "session",
          "wire");

  /** A nested class counts as the class around it. */
  private static String name(JavaClass type) {
    return type.getName().replaceAll(".*\\.|\\$.*", "");
  }

  private static int layer(JavaClass type) {
    return LAYERS.indexOf(type.getPackageName().replaceAll(".*\\.", ""));
  }

  private static Stream<JavaClass> usedBy(JavaClass type) {
    return type.getDirectDependenciesFromSelf().stream().map(use -> use.getTargetClass());
  }

  private static Set<String> namesOf(Predicate<JavaClass> test) {
    return ENGINE.stream().filter(test).map(EngineStructureTest::name).collect(toSet());
  }

  @Test
  void classesHaveNoCycle() {
    ClassCycles.assertNoneAmong(ENGINE);
  }

  @Test
  void aPackageUsesOnlyThoseBelowIt() {
    assertThat(namesOf(type -> layer(type) < 0)).isEmpty();
    for (JavaClass type : ENGINE) {
      assertThat(usedBy(type).filter(ENGINE::contains).filter(used -> layer(used) < layer(type)))
          .as("what %s uses of higher packages", type.getName())
          .isEmpty();
    }
  }

  @Test
  void onlyTheDialectPicksByProtocol() {
    Predicate<JavaClass> namesOne =
        type ->
            type.getFieldAccessesFromSelf().stream()
                .anyMatch(
                    access ->
                        access.getTargetOwner().getSimpleName().matches("Protocol|Yamux|Smux"));
    assertThat(namesOf(namesOne)).containsExactlyInAnyOrder("Dialect", "Yamux", "Smux");
  }

  @Test
  void onlyTheSnapshotsReadStatistics() {
    Predicate<JavaClass> asks =
        type ->
            type.getMethodCallsFromSelf().stream()
                .filter(call -> call.getTargetOwner().getSimpleName().matches("Observer|WaitTimes"))
                .anyMatch(call -> !call.getTarget().getRawReturnType().isEquivalentTo(void.class));
    Predicate<JavaClass> reads =
        type ->
            type.getFieldAccessesFromSelf().stream()
                .anyMatch(
                    access ->
                        access
                            .getTarget()
                            .getFullName()
                            .matches(".*(box\\.frames|StreamState\\.waits)"));
    assertThat(namesOf(asks.or(reads)))
        .containsExactlyInAnyOrder("SessionStats", "StreamStats", "Observer", "WaitTimes");
  }

  @Test
  void eachFieldHasOneWriter() {
    Map<String, Set<String>> writers =
        ENGINE.stream()
            .flatMap(type -> type.getFieldAccessesFromSelf().stream())
            .filter(access -> access.getAccessType() == JavaFieldAccess.AccessType.SET)
            .filter(access -> !access.getOrigin().isConstructor())
            // Each codec fills in a frame, and the pool hands its chunks to the queues.
            .filter(access -> !access.getTargetOwner().getSimpleName().matches("Frame|Chunk"))
            .collect(
                groupingBy(
                    access -> access.getTarget().resolveMember().orElseThrow().getFullName(),
                    mapping(access -> name(access.getOriginOwner()), toSet())));
    assertThat(writers)
        .containsEntry("dev.plait.engine.stream.StreamLife.states", Set.of("StreamLife"))
        .allSatisfy((field, classes) -> assertThat(classes).as(field).hasSize(1));
  }
}
