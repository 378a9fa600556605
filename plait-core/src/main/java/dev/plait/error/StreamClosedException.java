package dev.plait.error;

import java.nio.channels.ClosedChannelException;

/** The program used a stream, or one direction of it, that it had itself closed. */
public final class StreamClosedException extends ClosedChannelException {
  private static final long serialVersionUID = 1L;

  /** Kept here because the superclass takes no message. */
  private final String message;

  /** Makes the exception with a message that says what was closed. */
  public StreamClosedException(String message) {
    this.message = message;
  }

  @Override
  public String getMessage() {
    return message;
  }
}
