package dev.plait.error;

/** The peer ended the session with an error code. */
public final class GoAwayException extends SessionClosedException {
  private static final long serialVersionUID = 1L;

  /** The unsigned 32-bit code. */
  private final long code;

  /** Makes the exception with a message and the code. */
  public GoAwayException(String message, long code) {
    super(message);
    this.code = code;
  }

  /** Returns the peer's code: 1 is a protocol error, 2 an internal one, others are its own. */
  public long code() {
    return code;
  }
}
