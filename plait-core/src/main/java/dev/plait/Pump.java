package dev.plait;

import java.util.concurrent.locks.LockSupport;

/** Moves bytes between the engine and the connection, and runs the engine's timers. */
interface Pump {
  /** Work for the thread that has just released the lock. */
  @FunctionalInterface
  interface Chore {
    Chore NONE = () -> false;

    /** Returns true if it has taken the lock again, which must then be released once more. */
    boolean run();

    static Chore of(Runnable action) {
      return () -> {
        action.run();
        return false;
      };
    }
  }

  void start();

  /**
   * Looks at what the engine now needs and decides who must act. Called with the lock held, just
   * before it is released.
   *
   * @param choresDone how many chores this thread has just done in a row
   */
  Chore beforeUnlock(int choresDone);

  /**
   * Waits, without the lock, until the waiter is woken or for at most {@code nanos}. May return
   * early.
   */
  default void park(Waiter waiter, long nanos) {
    if (waiter.woken) {
      return;
    }
    if (nanos == Gate.FOREVER) {
      LockSupport.park(this);
    } else {
      LockSupport.parkNanos(this, nanos);
    }
  }

  /** Notes, with the lock held, that a waiter is about to be woken. */
  default void waking(Waiter waiter) {}

  /** Notes that a woken waiter is running again. */
  default void resumed() {}

  /** The thread that ends last, and calls {@link Monitor#finished}. */
  Thread lastThread();
}
