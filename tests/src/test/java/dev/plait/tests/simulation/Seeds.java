package dev.plait.tests.simulation;

import java.util.List;
import java.util.function.Consumer;

/** Runs ranges of seeds. The arguments are the first seed and a count; one seed alone is traced. */
public final class Seeds {
  private final List<Driver.Buffers> buffers = List.of(new Driver.Buffers(), new Driver.Buffers());

  Seeds() {}

  public static void main(String[] args) {
    if (args.length < 1 || args.length > 2) {
      throw new IllegalArgumentException("the arguments are FIRST_SEED [COUNT]");
    }
    long first = Long.parseLong(args[0]);
    long count = args.length == 2 ? Long.parseLong(args[1]) : 1;
    long start = System.nanoTime();
    new Seeds().run(first, count, count == 1 ? System.out::println : null);
    System.out.printf(
        "seeds %d to %d passed in %.1f s%n",
        first, first + count - 1, (System.nanoTime() - start) / 1e9);
  }

  /** Stops at the first failure. {@code trace} may be null. */
  void run(long first, long count, Consumer<String> trace) {
    for (long seed = first; seed < first + count; seed++) {
      run(seed, trace);
    }
  }

  private void run(long seed, Consumer<String> trace) {
    try {
      if (Haul.isFor(seed)) {
        new Haul(seed, trace).run();
      } else {
        new World(seed, buffers, trace).run();
      }
    } catch (AssertionError | RuntimeException e) {
      throw new AssertionError(
          "seed " + seed + " failed; trace it with `tests/run seeds " + seed + "`\n" + e, e);
    }
  }
}
