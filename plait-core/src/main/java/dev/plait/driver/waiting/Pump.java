package dev.plait.driver.waiting;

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

  /** The same for the last caller of a {@link Wave}, and the output that it held back. */
  default void waveHasRun() {}

  /** The same for a thread that is about to wait, and might do better to fetch its input itself. */
  default void beforeWaiting(Wait wait) {}
}
