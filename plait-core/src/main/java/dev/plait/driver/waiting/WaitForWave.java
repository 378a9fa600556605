package dev.plait.driver.waiting;

import dev.plait.threads.Workers;
import org.jspecify.annotations.Nullable;

/** A callback thread that has run one wave of a session's callbacks, and expects the next. */
record WaitForWave(Waiters waiters, int wavesSoFar, Workers callbacks, long beganAt)
    implements Wait {
  @Override
  public boolean isOver() {
    return waiters.waves() != wavesSoFar;
  }

  @Override
  public boolean isCalledAway() {
    return !isOver() && callbacks.hasTasks();
  }

  @Override
  public void wakeWith(@Nullable Runnable wakeUp) {
    callbacks.onTask(wakeUp);
  }
}
