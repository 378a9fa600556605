package dev.plait.error;

/**
 * A pool could not provide a session, so nothing was sent. The message names what went wrong at
 * each address, and those failures are attached as suppressed exceptions.
 */
public final class NoSessionException extends PlaitException {
  private static final long serialVersionUID = 1L;

  /** Makes the exception with a message that names the causes. */
  public NoSessionException(String message) {
    super(message);
  }
}
