import static java.util.stream.Collectors.groupingBy;

import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.objectweb.asm.Type;

/** Finds the methods for which the JVM would select no body. */
final class AbstractMethods {
  private AbstractMethods() {}

  /** Those that a concrete class lacks, as name and descriptor. */
  static List<String> leftIn(Class<?> type) {
    List<String> needed = neededFor(type);
    return Modifier.isAbstract(type.getModifiers()) ? List.of() : needed;
  }

  /** Those that a subtype would have to add. */
  static List<String> neededFor(Class<?> type) {
    Set<Class<?>> hierarchy = new LinkedHashSet<>();
    addWithSupertypes(type, hierarchy);
    hierarchy.add(Object.class);
    // By descriptor, since to the JVM another return type makes another method.
    Map<String, List<Method>> declarations =
        hierarchy.stream()
            .flatMap(each -> Stream.of(each.getDeclaredMethods()))
            .filter(method -> (method.getModifiers() & (Modifier.STATIC | Modifier.PRIVATE)) == 0)
            .collect(groupingBy(method -> method.getName() + Type.getMethodDescriptor(method)));
    return declarations.keySet().stream()
        .filter(method -> !hasBody(declarations.get(method)))
        .toList();
  }

  private static void addWithSupertypes(Class<?> type, Set<Class<?>> hierarchy) {
    if (type != null && hierarchy.add(type)) {
      addWithSupertypes(type.getSuperclass(), hierarchy);
      Stream.of(type.getInterfaces()).forEach(each -> addWithSupertypes(each, hierarchy));
    }
  }

  /** The nearest class decides. Without one, a single default must be left that none overrides. */
  private static boolean hasBody(List<Method> declarations) {
    for (Method method : declarations) {
      if (!method.getDeclaringClass().isInterface()) {
        return !Modifier.isAbstract(method.getModifiers());
      }
    }
    return declarations.stream()
            .filter(Method::isDefault)
            .filter(method -> declarations.stream().noneMatch(other -> overrides(other, method)))
            .count()
        == 1;
  }

  private static boolean overrides(Method method, Method other) {
    return !method.equals(other)
        && other.getDeclaringClass().isAssignableFrom(method.getDeclaringClass());
  }
}
