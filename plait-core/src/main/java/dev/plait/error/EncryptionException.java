package dev.plait.error;

import org.jspecify.annotations.Nullable;

/**
 * TLS failed and the session with it: the handshake timed out or broke off, the peer does not
 * encrypt, or bytes were altered on the way. Nothing unauthenticated has reached a stream.
 */
public class EncryptionException extends SessionClosedException {
  private static final long serialVersionUID = 1L;

  /** Makes the exception with a message and the failure behind it, if there was one. */
  public EncryptionException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
