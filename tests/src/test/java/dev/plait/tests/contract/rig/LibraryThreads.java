package dev.plait.tests.contract.rig;

import java.util.Arrays;
import java.util.HashSet;
import java.util.Set;
import java.util.stream.Collectors;

/** Finds the threads that Plait has started, by their names. */
public final class LibraryThreads {
  private LibraryThreads() {}

  public static Set<Thread> platform() {
    ThreadGroup root = Thread.currentThread().getThreadGroup();
    while (root.getParent() != null) {
      root = root.getParent();
    }
    Thread[] threads = new Thread[root.activeCount() + 64];
    return Arrays.stream(threads, 0, root.enumerate(threads))
        .filter(thread -> thread.getName().startsWith("plait-"))
        .collect(Collectors.toCollection(HashSet::new));
  }

  /** Returns each one's id and name. */
  public static Set<String> all() {
    return platform().stream()
        .map(thread -> thread.hashCode() + " " + thread.getName())
        .collect(Collectors.toSet());
  }
}
