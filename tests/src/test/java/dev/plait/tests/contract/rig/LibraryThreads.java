package dev.plait.tests.contract.rig;

import com.sun.management.HotSpotDiagnosticMXBean;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashSet;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Finds the threads that Plait has started, by their names. */
public final class LibraryThreads {
  private static final Pattern IN_DUMP = Pattern.compile("#\\d+ \"plait-[^\"]*\"");

  private LibraryThreads() {}

  static Set<Thread> platform() {
    ThreadGroup root = Thread.currentThread().getThreadGroup();
    while (root.getParent() != null) {
      root = root.getParent();
    }
    Thread[] threads = new Thread[root.activeCount() + 64];
    return Arrays.stream(threads, 0, root.enumerate(threads))
        .filter(thread -> thread.getName().startsWith("plait-"))
        .collect(Collectors.toCollection(HashSet::new));
  }

  /** Virtual threads too, which only a thread dump shows. Too slow to call after every test. */
  public static Set<String> all() {
    if (Runtime.version().feature() < 21) {
      return platform().stream()
          .map(thread -> thread.hashCode() + " " + thread.getName())
          .collect(Collectors.toSet());
    }
    try {
      return IN_DUMP.matcher(dump()).results().map(MatchResult::group).collect(Collectors.toSet());
    } catch (IOException | ReflectiveOperationException e) {
      throw new IllegalStateException("could not dump the threads", e);
    }
  }

  private static String dump() throws IOException, ReflectiveOperationException {
    Class<?> format = Class.forName(HotSpotDiagnosticMXBean.class.getName() + "$ThreadDumpFormat");
    Path file = Files.createTempDirectory("plait").resolve("threads");
    try {
      HotSpotDiagnosticMXBean.class
          .getMethod("dumpThreads", String.class, format)
          .invoke(
              ManagementFactory.getPlatformMXBean(HotSpotDiagnosticMXBean.class),
              file.toString(),
              format.getField("TEXT_PLAIN").get(null));
      return Files.readString(file);
    } finally {
      Files.deleteIfExists(file);
      Files.delete(file.getParent());
    }
  }
}
