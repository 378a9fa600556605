import java.io.IOException;
import java.util.Collections;
import java.util.Set;
import java.util.TreeSet;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import org.objectweb.asm.ClassReader;

/** Finds the linkage errors that a jar could meet with this class path, without running it. */
public final class Linkage {
  private Linkage() {}

  /** Takes the jar, which must be on the class path too. */
  public static void main(String[] args) throws IOException {
    Set<String> problems = new TreeSet<>();
    Set<String> resolved = new TreeSet<>();
    try (JarFile jar = new JarFile(args[0])) {
      for (JarEntry entry : Collections.list(jar.entries())) {
        if (entry.getName().endsWith(".class") && !entry.getName().endsWith("module-info.class")) {
          check(new ClassReader(jar.getInputStream(entry)), resolved, problems);
        }
      }
    }
    if (resolved.stream().noneMatch(reference -> reference.startsWith("io/netty/"))) {
      problems.add("found no reference to Netty");
    }
    problems.forEach(System.out::println);
    System.out.printf("%d references resolve, %d problems%n", resolved.size(), problems.size());
    System.exit(problems.isEmpty() ? 0 : 1);
  }

  private static void check(ClassReader file, Set<String> resolved, Set<String> problems) {
    String name = file.getClassName();
    try {
      Class<?> type = References.load(name);
      References.check(file, type, resolved::add, problem -> problems.add(name + " " + problem));
      // Reflection on its methods also makes the JVM verify the class.
      AbstractMethods.leftIn(type).forEach(method -> problems.add(name + " lacks " + method));
    } catch (ReflectiveOperationException | LinkageError e) {
      problems.add(name + " does not link: " + e);
    }
  }
}
