package dev.plait.error;

/**
 * The peer did not confirm a stream's bytes, and is not expected to any more. They may have arrived
 * all the same. Nothing has ended because of it.
 */
public final class UnconfirmedException extends PlaitException {
  private static final long serialVersionUID = 1L;

  /** Makes the exception with a message that names the cause. */
  public UnconfirmedException(String message) {
    super(message);
  }
}
