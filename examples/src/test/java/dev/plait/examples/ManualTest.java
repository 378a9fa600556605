package dev.plait.examples;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Keeps the Java in the manual compiled and run, by holding it to the files of this module. */
class ManualTest {
  private static final Path ROOT = Path.of(System.getProperty("plait.root"));
  private static final Pattern JAVA_BLOCK =
      Pattern.compile("^ *```java *$(.*?)^ *``` *$", Pattern.MULTILINE | Pattern.DOTALL);

  @Test
  void everyJavaBlockIsAnExcerptOfAnExample() throws IOException {
    List<String> examples = new ArrayList<>();
    for (Path file : files("examples/src/main/java", ".java")) {
      examples.add(unindented(Files.readString(file)));
    }
    List<Path> pages = new ArrayList<>(files("docs", ".md"));
    try (Stream<Path> top = Files.list(ROOT)) {
      top.filter(file -> file.toString().endsWith(".md")).forEach(pages::add);
    }
    List<String> strays = new ArrayList<>();
    int count = 0;
    for (Path page : pages) {
      for (String block : blocks(Files.readString(page))) {
        count++;
        if (examples.stream().noneMatch(example -> example.contains(block))) {
          strays.add(ROOT.relativize(page) + ":" + block);
        }
      }
    }
    assertThat(count).isPositive();
    assertThat(strays).as("blocks that no file under examples/src/main/java has").isEmpty();
  }

  @Test
  void anExcerptIsWholeLinesAtAnyIndentation() {
    String example = unindented("void run() {\r\n    first();\r\n    second();\r\n}\r\n");
    List<String> blocks =
        blocks("```java\nfirst();\nsecond();\n```\n```sh\nls\n```\n  ```java\n  cond();\n  ```\n");
    assertThat(blocks).map(example::contains).containsExactly(true, false);
  }

  private static List<String> blocks(String page) {
    return JAVA_BLOCK.matcher(page).results().map(block -> unindented(block.group(1))).toList();
  }

  private static String unindented(String text) {
    return text.strip().lines().map(String::strip).collect(Collectors.joining("\n", "\n", "\n"));
  }

  private static List<Path> files(String folder, String suffix) throws IOException {
    try (Stream<Path> files = Files.walk(ROOT.resolve(folder))) {
      return files.filter(file -> file.toString().endsWith(suffix)).toList();
    }
  }
}
