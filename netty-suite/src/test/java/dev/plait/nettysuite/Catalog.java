package dev.plait.nettysuite;

import static org.junit.platform.commons.support.AnnotationSupport.findAnnotatedMethods;
import static org.junit.platform.commons.support.HierarchyTraversalMode.TOP_DOWN;

import io.netty.testsuite.transport.socket.AbstractSocketTest;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.platform.commons.annotation.Testable;
import org.junit.platform.commons.support.ReflectionSupport;

/** Finds the suite's TCP tests in its jar, so that none can be forgotten. */
final class Catalog {
  private Catalog() {}

  /** Returns every test's name, those of abstract classes included. */
  static SortedSet<String> tests() {
    return inJar()
        .flatMap(type -> findAnnotatedMethods(type, Testable.class, TOP_DOWN).stream())
        .map(Catalog::name)
        .collect(Collectors.toCollection(TreeSet::new));
  }

  /** Returns the classes that can be run. */
  static List<Class<?>> classes() {
    List<Class<?>> own = List.of(Completions.class.getDeclaredClasses());
    return Stream.concat(
            own.stream(), inJar().filter(type -> own.stream().noneMatch(type::isAssignableFrom)))
        .filter(type -> !Modifier.isAbstract(type.getModifiers()))
        .filter(type -> !findAnnotatedMethods(type, Testable.class, TOP_DOWN).isEmpty())
        .toList();
  }

  static String name(Method test) {
    return test.getDeclaringClass().getSimpleName() + "." + test.getName();
  }

  private static Stream<Class<?>> inJar() {
    return ReflectionSupport.streamAllClassesInPackage(
        AbstractSocketTest.class.getPackageName(),
        type -> true,
        name -> !name.contains("Datagram"));
  }
}
