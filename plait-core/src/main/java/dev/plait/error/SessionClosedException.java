package dev.plait.error;

import org.jspecify.annotations.Nullable;

/**
 * The session has ended, and every stream with it. This type itself means that this end closed it
 * or that the peer did so in good order; the subclasses name failures.
 */
public class SessionClosedException extends PlaitException {
  private static final long serialVersionUID = 1L;

  /** Makes the exception with a message that says why the session ended. */
  public SessionClosedException(String message) {
    super(message);
  }

  /** Makes the exception with a message and the failure behind it, if there was one. */
  public SessionClosedException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
