package dev.plait.nettysuite;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/** The manual's tables, which alone say what is left out. */
record ManualPage(String text) {
  private static final Pattern LEFT_OUT =
      Pattern.compile("^\\| `(\\w+\\.\\w+)` \\| ([^|]+) \\| [^|]+ \\|$", Pattern.MULTILINE);

  static ManualPage read() throws IOException {
    return new ManualPage(
        Files.readString(Path.of(System.getProperty("plait.root"), "docs", "netty-suite.md")));
  }

  List<String> leftOut(Run run) {
    List<MatchResult> rows = LEFT_OUT.matcher(text).results().toList();
    List<String> labels = Arrays.stream(Run.values()).map(each -> each.label).toList();
    assertThat(rows).allMatch(row -> row.group(2).equals("all") || labels.contains(row.group(2)));
    return rows.stream()
        .filter(row -> row.group(2).equals("all") || row.group(2).equals(run.label))
        .map(row -> row.group(1))
        .toList();
  }

  void assertCounts(Run run, int passed, int leftOut) {
    assertThat(text.lines().filter(line -> line.startsWith("| " + run.label + " |")))
        .singleElement()
        .asString()
        .endsWith("| " + passed + " | " + leftOut + " |");
  }
}
