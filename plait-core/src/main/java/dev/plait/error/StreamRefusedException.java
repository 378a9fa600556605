package dev.plait.error;

/**
 * A new stream was turned down: by this end, for its stream limit or because the session is
 * draining, or by the peer, which reset it without acknowledging it. The session's other streams go
 * on.
 */
public final class StreamRefusedException extends PlaitException {
  private static final long serialVersionUID = 1L;

  /** Makes the exception with a message that names the cause. */
  public StreamRefusedException(String message) {
    super(message);
  }
}
