package dev.plait.tests.simulation;

import java.util.List;
import java.util.SplittableRandom;

/** The only source of chance in a run. */
final class Dice {
  private final SplittableRandom random;

  Dice(long seed) {
    random = new SplittableRandom(seed);
  }

  boolean oneIn(int odds) {
    return random.nextInt(odds) == 0;
  }

  int below(int bound) {
    return random.nextInt(bound);
  }

  /** From 1 to {@code 1 << bits}, with every order of magnitude as likely as the next. */
  int size(int bits) {
    return 1 + random.nextInt(1 << random.nextInt(bits + 1));
  }

  int among(int... choices) {
    return choices[below(choices.length)];
  }

  <T> T among(List<T> choices) {
    return choices.get(below(choices.size()));
  }

  long anyLong() {
    return random.nextLong();
  }
}
