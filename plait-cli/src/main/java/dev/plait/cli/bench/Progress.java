package dev.plait.cli.bench;

import java.io.PrintWriter;

/** A status line that overwrites itself on a terminal, and is silent elsewhere. */
final class Progress {
  private static final String ERASE_LINE = "\r\033[K";
  private static final int BAR_WIDTH = 20;

  private final PrintWriter out;
  private final boolean onTerminal;

  Progress(PrintWriter out, boolean onTerminal) {
    this.out = out;
    this.onTerminal = onTerminal;
  }

  void show(Scenario scenario, String phase, double fraction) {
    int done = (int) (BAR_WIDTH * Math.min(1, fraction));
    String bar = "#".repeat(done) + ".".repeat(BAR_WIDTH - done);
    replaceLine("%-8s [%s] %s".formatted(scenario, bar, phase));
  }

  void clear() {
    replaceLine("");
  }

  private void replaceLine(String text) {
    if (onTerminal) {
      out.print(ERASE_LINE + text);
      out.flush();
    }
  }
}
