package dev.plait.error;

import org.jspecify.annotations.Nullable;

/**
 * One end did not accept the other: the secrets or realms differ, or a certificate is missing, not
 * trusted or for another name.
 */
public final class AuthenticationException extends EncryptionException {
  private static final long serialVersionUID = 1L;

  /** Makes the exception with a message and the failure behind it, if there was one. */
  public AuthenticationException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
