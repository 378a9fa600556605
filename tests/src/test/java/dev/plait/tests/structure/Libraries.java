package dev.plait.tests.structure;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.lang.module.ModuleDescriptor;
import java.net.URL;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** What Plait ships, as the class path of these tests has it. */
final class Libraries {
  static final Path ROOT = Path.of(System.getProperty("plait.root"));

  private static final Pattern SHIPPED =
      Pattern.compile(".*/plait-[a-z]+/target/(quick/)?(classes/|[^/]+\\.jar!).*");

  static final JavaClasses CLASSES =
      new ClassFileImporter()
          .withImportOption(location -> location.matches(SHIPPED))
          .importPackages("dev.plait");

  static final List<ModuleDescriptor> MODULES =
      Libraries.class
          .getClassLoader()
          .resources("module-info.class")
          .map(Libraries::read)
          .filter(module -> module.name().startsWith("dev.plait"))
          .toList();

  static final Set<String> EXPORTED =
      MODULES.stream().flatMap(module -> exportsOf(module).stream()).collect(Collectors.toSet());

  private Libraries() {}

  static List<String> exportsOf(ModuleDescriptor module) {
    return module.exports().stream()
        .filter(exports -> !exports.isQualified())
        .map(ModuleDescriptor.Exports::source)
        .toList();
  }

  private static ModuleDescriptor read(URL url) {
    try (InputStream in = url.openStream()) {
      return ModuleDescriptor.read(in);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
