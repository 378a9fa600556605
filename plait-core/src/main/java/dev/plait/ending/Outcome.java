package dev.plait.ending;

import dev.plait.engine.Engine;
import dev.plait.error.SessionClosedException;
import dev.plait.error.UndeliveredException;

/** What a program that waits for a session's end is told. */
public final class Outcome {
  private Outcome() {}

  /** Returns the cause, unless that would speak of good order although bytes may be lost. */
  public static SessionClosedException of(Engine engine) {
    SessionClosedException cause = engine.closeCause().orElseThrow();
    SessionClosedException failure = engine.closeFailure().orElse(null);
    if (failure == null || cause.getClass() != SessionClosedException.class) {
      return cause;
    }
    return failure instanceof UndeliveredException
        ? failure
        : new UndeliveredException(String.valueOf(failure.getMessage()), failure);
  }
}
