package dev.plait.tests.structure;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.source.tree.ClassTree;
import com.sun.source.tree.CompilationUnitTree;
import com.sun.source.tree.MethodTree;
import com.sun.source.tree.ModifiersTree;
import com.sun.source.tree.Tree;
import com.sun.source.tree.VariableTree;
import com.sun.source.util.JavacTask;
import com.sun.source.util.TreePath;
import com.sun.source.util.Trees;
import java.io.IOException;
import java.lang.module.ModuleDescriptor;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.lang.model.element.Modifier;
import javax.tools.JavaCompiler;
import javax.tools.StandardJavaFileManager;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Run by {@code .ci/public-api}, not by every build, since the API changes while one works. */
class PublicApiCheck {
  private static final Pattern PLAIT_TYPE = Pattern.compile("dev\\.plait[a-z.]*\\.[A-Z][\\w$]*");

  static Stream<Named<ModuleDescriptor>> modules() {
    return Libraries.MODULES.stream().map(module -> Named.of(module.name(), module));
  }

  @ParameterizedTest
  @MethodSource("modules")
  void matchesItsListing(ModuleDescriptor module) throws IOException {
    Path listing = Libraries.ROOT.resolve("api").resolve(module.name() + ".txt");
    if (Boolean.getBoolean("plait.api.update")) {
      Files.createDirectories(listing.getParent());
      Files.writeString(listing, ApiListing.of(module));
    }
    assertThat(listing)
        .as("If this change to the API is deliberate, run .ci/public-api --update")
        .hasContent(ApiListing.of(module));
  }

  @ParameterizedTest
  @MethodSource("modules")
  void mentionsNoInternalType(ModuleDescriptor module) {
    List<String> visible =
        Libraries.MODULES.stream()
            .flatMap(any -> ApiListing.typesOf(any).stream())
            .map(Class::getName)
            .toList();
    assertThat(PLAIT_TYPE.matcher(ApiListing.of(module)).results().map(MatchResult::group))
        .filteredOn(name -> !visible.contains(name))
        .isEmpty();
  }

  @Test
  void hasJavadocEverywhere() throws IOException {
    List<Path> sources;
    try (Stream<Path> files = Files.walk(Libraries.ROOT)) {
      sources =
          files
              .filter(file -> Libraries.ROOT.relativize(file).toString().startsWith("plait-"))
              .filter(file -> file.toString().matches(".*src.main.java.*\\.java"))
              .toList();
    }
    assertThat(sources).isNotEmpty();
    JavaCompiler compiler = ToolProvider.getSystemJavaCompiler();
    List<String> missing = new ArrayList<>();
    try (StandardJavaFileManager files =
        compiler.getStandardFileManager(null, null, StandardCharsets.UTF_8)) {
      JavacTask task =
          (JavacTask)
              compiler.getTask(
                  null, files, null, null, null, files.getJavaFileObjectsFromPaths(sources));
      for (CompilationUnitTree unit : task.parse()) {
        String name = String.valueOf(unit.getPackageName());
        if (Libraries.EXPORTED.contains(name)) {
          for (Tree type : unit.getTypeDecls()) {
            TreePath path = new TreePath(new TreePath(unit), type);
            findUndocumented(Trees.instance(task), path, name, missing);
          }
        }
      }
    }
    assertThat(missing).as("public, but without Javadoc").isEmpty();
  }

  private static void findUndocumented(
      Trees trees, TreePath path, String owner, List<String> missing) {
    Tree tree = path.getLeaf();
    ModifiersTree modifiers;
    String name;
    if (tree instanceof ClassTree type) {
      modifiers = type.getModifiers();
      name = owner + "." + type.getSimpleName();
    } else if (tree instanceof MethodTree method) {
      modifiers = method.getModifiers();
      name = owner + "." + method.getName();
    } else if (tree instanceof VariableTree field) {
      modifiers = field.getModifiers();
      name = owner + "." + field.getName();
    } else {
      return;
    }
    Set<Modifier> flags = modifiers.getFlags();
    boolean inInterface = path.getParentPath().getLeaf().getKind() == Tree.Kind.INTERFACE;
    boolean visible =
        flags.contains(Modifier.PUBLIC)
            || flags.contains(Modifier.PROTECTED)
            || (inInterface && !flags.contains(Modifier.PRIVATE));
    if (!visible || modifiers.getAnnotations().toString().contains("@Override")) {
      return;
    }
    if (trees.getDocComment(path) == null) {
      missing.add(name);
    }
    if (tree instanceof ClassTree type) {
      for (Tree member : type.getMembers()) {
        findUndocumented(trees, new TreePath(path, member), name, missing);
      }
    }
  }
}
