package dev.plait.secure.internal;

import dev.plait.error.AuthenticationException;
import dev.plait.error.EncryptionException;
import java.security.Security;
import java.security.cert.CertificateException;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Pattern;
import javax.net.ssl.SSLPeerUnverifiedException;
import org.jspecify.annotations.Nullable;

/** Says what a failure of TLS means, in the same words on every driver and TLS library. */
public final class TlsFailures {
  // No TLS library gives an alert a standard type, only its name in a message.
  private static final Pattern REFUSED =
      Pattern.compile(
          "(?i)(received fatal alert: |AlertReceived: |_alert_)\\w*(certificate|unknown_ca)");
  private static final Pattern NO_CERTIFICATE =
      Pattern.compile(
          "(?i)empty client certificate chain|did_not_return_a_certificate"
              + "|TlsFatalAlert: certificate_required");

  private TlsFailures() {}

  public static EncryptionException timedOut(Duration timeout) {
    return new EncryptionException(
        "the TLS handshake did not finish in " + timeout.toMillis() + " ms (handshakeTimeout)",
        null);
  }

  public static EncryptionException plainPeer() {
    return new EncryptionException(
        "the peer's first bytes are not TLS; this end encrypts and the peer does not", null);
  }

  public static EncryptionException hungUp(@Nullable Throwable cause) {
    return new EncryptionException(
        "the peer closed the connection during the TLS handshake; does it encrypt too?", cause);
  }

  public static EncryptionException inHandshake(Throwable failure) {
    return explain(
        failure, "the TLS handshake failed" + missingCurves().map(" (%s)"::formatted).orElse(""));
  }

  /** The JDK's own failures name an algorithm or an alert, and never the module that is missing. */
  public static Optional<String> missingCurves() {
    return Security.getProviders("KeyFactory.EC") != null
        ? Optional.empty()
        : Optional.of("this Java runtime has no elliptic curves; add the module jdk.crypto.ec");
  }

  /** A client hears that its certificate was refused only after its own handshake has finished. */
  public static EncryptionException afterHandshake(Throwable failure) {
    return explain(failure, "TLS failed, so bytes were altered, replayed or lost on the way");
  }

  private static EncryptionException explain(Throwable failure, String otherwise) {
    for (Throwable at = failure; at != null; at = at.getCause()) {
      String message = messageOf(at);
      if (at instanceof CertificateException
          || at instanceof SSLPeerUnverifiedException
          || NO_CERTIFICATE.matcher(message).find()) {
        return new AuthenticationException("the peer was not accepted: " + message, failure);
      }
      if (REFUSED.matcher(message).find()) {
        return new AuthenticationException(
            "the peer did not accept this end's secret, realm or certificate: " + message, failure);
      }
    }
    return new EncryptionException(otherwise + ": " + messageOf(failure), failure);
  }

  /** A message may quote a peer's certificate, and is headed for a log. */
  private static String messageOf(Throwable failure) {
    return Objects.requireNonNullElse(failure.getMessage(), failure.toString())
        .replaceAll("\\p{Cc}", " ");
  }
}
