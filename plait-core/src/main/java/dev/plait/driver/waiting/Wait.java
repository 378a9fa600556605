package dev.plait.driver.waiting;

import org.jspecify.annotations.Nullable;

/** A thread that has nothing to do until a session's input arrives. Asked with the lock held. */
public interface Wait {
  long beganAt();

  /** Whether it has what it waited for. */
  boolean isOver();

  /** Whether it has other work to do first. */
  default boolean isCalledAway() {
    return false;
  }

  /** Says how to wake it while it sleeps where an unpark does not reach, or, with null, no more. */
  void wakeWith(@Nullable Runnable wakeUp);
}
