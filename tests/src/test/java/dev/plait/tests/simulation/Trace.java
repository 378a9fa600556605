package dev.plait.tests.simulation;

import dev.plait.testkit.SimulatedClock;
import java.util.function.Consumer;

/** Tells the story of a run, and costs nothing when nobody listens. */
final class Trace {
  private final SimulatedClock clock;
  private final Consumer<String> lines;

  /** {@code lines} may be null. */
  Trace(SimulatedClock clock, Consumer<String> lines) {
    this.clock = clock;
    this.lines = lines;
  }

  boolean isOn() {
    return lines != null;
  }

  void add(Object who, Object what) {
    if (isOn()) {
      lines.accept(String.format("%12.3f ms  %s %s", clock.nanoTime() / 1e6, who, what));
    }
  }

  void add(Object who, String what, long number) {
    if (isOn()) {
      add(who, what + " " + number);
    }
  }

  void add(Object who, String what, long first, long second) {
    if (isOn()) {
      add(who, what + " " + first + " " + second);
    }
  }
}
