package dev.plait.error;

/**
 * The session has used its last stream id and can open no more. Live streams go on; open further
 * ones on a new session.
 */
public final class StreamIdsExhaustedException extends PlaitException {
  private static final long serialVersionUID = 1L;

  /** Makes the exception with a message that names the cause. */
  public StreamIdsExhaustedException(String message) {
    super(message);
  }
}
