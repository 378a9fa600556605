package dev.plait.net;

import dev.plait.error.StreamClosedException;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.SocketException;
import java.net.SocketTimeoutException;

/** Plait's failures in the types and words of a real socket, since libraries match on both. */
final class Failures {
  private Failures() {}

  static SocketException socketClosed() {
    return new SocketException("Socket closed");
  }

  static <E extends SocketException> E causedBy(E exception, IOException cause) {
    exception.initCause(cause);
    return exception;
  }

  /** Translates the failure of a read or write on a socket that is still open. */
  static IOException ofTransfer(IOException failure) {
    if (failure instanceof InterruptedIOException) {
      return failure;
    }
    String kind = failure instanceof StreamClosedException ? "Broken pipe: " : "Connection reset: ";
    return causedBy(new SocketException(kind + failure.getMessage()), failure);
  }

  /**
   * Returns whether this is a virtual thread's interrupt, which closes a real socket. {@link
   * java.net.Socket} sees to that for reads and writes, but not for connect and accept.
   */
  static boolean closesSocket(InterruptedIOException failure) {
    return !(failure instanceof SocketTimeoutException) && onVirtualThread();
  }

  static SocketException closedByInterrupt(InterruptedIOException failure) {
    return causedBy(new SocketException("Closed by interrupt"), failure);
  }

  private static boolean onVirtualThread() {
    try {
      return (Boolean) Thread.class.getMethod("isVirtual").invoke(Thread.currentThread());
    } catch (ReflectiveOperationException beforeJava21) {
      return false;
    }
  }
}
