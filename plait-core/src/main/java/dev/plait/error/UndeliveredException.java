package dev.plait.error;

import org.jspecify.annotations.Nullable;

/**
 * The session ended in good order, yet bytes that writes had accepted may not have reached the
 * peer. The message says why.
 */
public final class UndeliveredException extends SessionClosedException {
  private static final long serialVersionUID = 1L;

  /** Makes the exception with a message and the failure behind it, if there was one. */
  public UndeliveredException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
