package dev.plait.secure;

import java.security.Security;
import java.util.Locale;
import java.util.Objects;

/** How many bytes the JDK lets one TLS key protect: the security property jdk.tls.keyLimits. */
final class KeyLimit {
  /** Read once, as the JDK does. */
  static final long BYTES =
      lowestIn(Objects.requireNonNullElse(Security.getProperty("jdk.tls.keyLimits"), ""));

  private KeyLimit() {}

  /** Returns the lowest limit of any cipher, or Long.MAX_VALUE if there is none. */
  static long lowestIn(String property) {
    long lowest = Long.MAX_VALUE;
    for (String entry : property.split(",", -1)) {
      String[] words = entry.trim().toUpperCase(Locale.ROOT).split(" ", -1);
      if (words.length > 2 && words[1].contains("KEYUPDATE")) {
        lowest = Math.min(lowest, bytesIn(words[2]));
      }
    }
    return lowest;
  }

  /** What the JDK ignores is no limit. */
  private static long bytesIn(String size) {
    int caret = size.indexOf('^');
    try {
      long number = Long.parseLong(size.substring(caret + 1));
      long bytes = caret < 0 ? number : (long) Math.pow(2, (double) number);
      return bytes > 0 ? bytes : Long.MAX_VALUE;
    } catch (NumberFormatException e) {
      return Long.MAX_VALUE;
    }
  }
}
