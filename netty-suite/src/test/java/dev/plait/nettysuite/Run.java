package dev.plait.nettysuite;

/** What the suite's channels are. */
enum Run {
  SOCKETS("sockets"),
  SAME_LOOP("same loop"),
  OTHER_LOOP("other loop");

  /** Its name in the manual. */
  final String label;

  Run(String label) {
    this.label = label;
  }
}
