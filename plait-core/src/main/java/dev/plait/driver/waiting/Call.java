package dev.plait.driver.waiting;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * One read, write, open or the like, which may have to wait. The same call serves a blocked thread
 * and a future. Its methods run with the session's lock held, on whichever thread has it.
 */
public interface Call<T extends @Nullable Object> {
  /** What a timeout's message calls it. */
  String name();

  /** Does what can be done now, and returns whether the call is complete. */
  boolean attempt() throws IOException;

  /** Asked once, when the call is complete. */
  T result();

  /**
   * Whether it waits for the earlier calls at its gate. If not, it must arrange in {@link #waits}
   * to be attempted again.
   */
  default boolean standsInLine() {
    return true;
  }

  /** It has begun to wait, out of line. Running {@code retry} under the lock attempts it again. */
  default void waits(Runnable retry) {}

  /** It has failed or been given up, and must leave nothing behind in the engine. */
  default void withdraw() {}

  /** Whether its buffer may be one that only the calling thread can touch. */
  default boolean mayBeConfined() {
    return false;
  }

  /** Whether its gate's timeout and deadline apply. */
  default boolean isTimed() {
    return true;
  }

  default int bytesTransferred() {
    return 0;
  }

  /** Whether the peer would get only part of the stream if its output ended now. */
  default boolean hasBytesToSend() {
    return false;
  }
}
