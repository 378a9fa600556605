package dev.plait.error;

/** One stream was aborted, by either end. The session and its other streams go on. */
public final class StreamResetException extends PlaitException {
  private static final long serialVersionUID = 1L;

  /** The unsigned 32-bit code. */
  private final long code;

  /** Makes the exception with a message and the code. */
  public StreamResetException(String message, long code) {
    super(message);
    this.code = code;
  }

  /** Returns the code given to the reset, from 0 to 2<sup>32</sup> - 1; 0 if there was none. */
  public long code() {
    return code;
  }
}
