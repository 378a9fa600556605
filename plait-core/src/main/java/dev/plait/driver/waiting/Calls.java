package dev.plait.driver.waiting;

import dev.plait.error.SessionClosedException;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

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

  /** A woken caller has run. The last of a wave sends what all of them wrote. */
  static void ran(Monitor monitor, @Nullable Wave wave) {
    if (wave != null && wave.ran()) {
      monitor.runAndSend(() -> {});
    }
  }
}
