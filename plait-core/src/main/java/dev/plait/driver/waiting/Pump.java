package dev.plait.driver.waiting;

import java.util.function.BooleanSupplier;

/** What a session's callers need of whatever moves its bytes and keeps its time. */
public interface Pump {
  /** Whether it sleeps although it has work. Asked each time that the lock is to be released. */
  boolean needsWaking();

  /** Follows a yes from {@link #needsWaking}, without the lock. It only wakes threads. */
  void wake();

  /**
   * A short cut: the caller may send what is ready, which spares it the hand-off to another thread.
   * It holds the lock, which this may release for a while.
   */
  default void sendFromCaller() {}

  /**
   * The same for a caller that is about to wait, and might do better to fetch its input itself.
   *
   * @param isOver whether its wait is over
   */
  default void receiveForCaller(long calledAt, BooleanSupplier isOver) {}
}
