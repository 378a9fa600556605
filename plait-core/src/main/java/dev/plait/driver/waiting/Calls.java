package dev.plait.driver.waiting;

import dev.plait.error.SessionClosedException;
import java.io.IOException;

/** The steps that a blocking and an asynchronous call share. */
final class Calls {
  private Calls() {}

  /** Makes a call's first attempt, unless others are ahead of it. Needs the lock. */
  static boolean completesAtOnce(Monitor monitor, Gate gate, Call<?> call) throws IOException {
    if (call.isTimed() && gate.isPastDeadline()) {
      throw gate.timedOut(call.name(), 0);
    }
    try {
      if ((gate.isEmpty() || !call.standsInLine()) && call.attempt()) {
        return true;
      }
      SessionClosedException crash = monitor.crashCause();
      if (crash != null) {
        throw crash.copy();
      }
      return false;
    } catch (IOException | RuntimeException e) {
      call.withdraw();
      throw e;
    }
  }
}
