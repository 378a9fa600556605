package dev.plait.error;

/** The peer broke the protocol or a stated limit, so this end closed the session. */
public final class ProtocolViolationException extends SessionClosedException {
  private static final long serialVersionUID = 1L;

  /** Makes the exception with a message that names the cause. */
  public ProtocolViolationException(String message) {
    super(message);
  }
}
