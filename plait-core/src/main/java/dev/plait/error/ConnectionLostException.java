package dev.plait.error;

import org.jspecify.annotations.Nullable;

/**
 * The connection ended or failed under the session. Go peers close this way even when all is well,
 * since they send no farewell.
 */
public final class ConnectionLostException extends SessionClosedException {
  private static final long serialVersionUID = 1L;

  /** Makes the exception with a message and the transport's failure, if there was one. */
  public ConnectionLostException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
