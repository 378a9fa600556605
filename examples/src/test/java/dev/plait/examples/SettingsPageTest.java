package dev.plait.examples;

import static java.util.stream.Collectors.toMap;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.config.Config;
import java.lang.reflect.Method;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;

class SettingsPageTest {
  private static final Path PAGE = Path.of(System.getProperty("plait.root"), "docs/settings.md");
  private static final Pattern ROW =
      Pattern.compile("^\\| `(\\w+)` \\| ([^|]+) \\|", Pattern.MULTILINE);
  private static final long KIB = 1024;
  private static final long MIB = 1024 * KIB;

  @Test
  void listsEverySettingWithItsDefault() throws Exception {
    Map<String, String> documented =
        ROW.matcher(Files.readString(PAGE))
            .results()
            .collect(toMap(row -> row.group(1), row -> row.group(2)));
    assertThat(documented).as("rows of %s", PAGE).containsExactlyInAnyOrderEntriesOf(defaults());
  }

  private static Map<String, String> defaults() throws ReflectiveOperationException {
    Map<String, String> defaults = new HashMap<>();
    for (Method setter : Config.Builder.class.getMethods()) {
      if (setter.getReturnType() == Config.Builder.class && setter.getParameterCount() > 0) {
        String name = setter.getName();
        Object value = Config.class.getMethod(name).invoke(Config.defaults());
        defaults.put(name, asOnThePage(name, value));
      }
    }
    return defaults;
  }

  private static String asOnThePage(String name, Object value) {
    if (value instanceof Number number) {
      long count = number.longValue();
      if (!name.matches(".*(Window|Size)|memory.*") || count % KIB != 0) {
        return String.format(Locale.ROOT, "%,d", count);
      }
      return count % MIB == 0 ? count / MIB + " MiB" : count / KIB + " KiB";
    } else if (value instanceof Duration time) {
      return time.toNanosPart() == 0 ? time.toSeconds() + " s" : time.toMillis() + " ms";
    } else if (value instanceof Boolean on) {
      return on ? "on" : "off";
    }
    return value.equals(Optional.empty()) ? "none" : "`" + value + "`";
  }
}
