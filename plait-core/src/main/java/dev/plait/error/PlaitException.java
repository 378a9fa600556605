package dev.plait.error;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * A stream or a session has failed, or an open was turned down. The subclass says which, and why.
 */
public abstract class PlaitException extends IOException implements Cloneable {
  private static final long serialVersionUID = 1L;

  PlaitException(String message) {
    super(message);
  }

  PlaitException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }

  /**
   * Returns the same failure with the caller's stack. One cause reaches many callers, and each
   * needs its own: try-with-resources cannot add an exception to itself as suppressed.
   */
  public final PlaitException copy() {
    try {
      PlaitException copy = (PlaitException) clone();
      copy.fillInStackTrace();
      return copy;
    } catch (CloneNotSupportedException e) {
      throw new AssertionError(e);
    }
  }
}
