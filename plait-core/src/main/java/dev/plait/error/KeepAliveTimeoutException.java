package dev.plait.error;

/** The peer sent nothing for the keep-alive interval and timeout, so the session was closed. */
public final class KeepAliveTimeoutException extends SessionClosedException {
  private static final long serialVersionUID = 1L;

  /** Makes the exception with a message that names the cause. */
  public KeepAliveTimeoutException(String message) {
    super(message);
  }
}
