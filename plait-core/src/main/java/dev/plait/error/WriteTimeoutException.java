package dev.plait.error;

/**
 * The connection accepted no byte for the write timeout, or not all of them within the close
 * timeout.
 */
public final class WriteTimeoutException extends SessionClosedException {
  private static final long serialVersionUID = 1L;

  /** Makes the exception with a message that names the cause. */
  public WriteTimeoutException(String message) {
    super(message);
  }
}
