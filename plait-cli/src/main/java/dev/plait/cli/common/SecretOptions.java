package dev.plait.cli.common;

import dev.plait.secure.Encryption;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The {@code --secret-file} and {@code --realm} options, as a mixin. */
public final class SecretOptions {
  private static final String VARIABLE = "PLAIT_SECRET";

  @Option(
      names = "--secret-file",
      paramLabel = "FILE",
      description = "Encrypt with the secret in this file, the same at both ends. See keygen.")
  private @Nullable Path file;

  @Option(
      names = "--realm",
      paramLabel = "NAME",
      description = "A name that is mixed into the secret, the same at both ends. Default: none.")
  private @Nullable String realm;

  /** Kept because stretching is slow, and the file may be a pipe. */
  private @Nullable Encryption encryption;

  /** Returns whether {@code --secret-file} was given. */
  public boolean hasFile() {
    return file != null;
  }

  /** Returns the encryption that {@code --secret-file} asks for, if it was given. */
  public Optional<Encryption> fromFile() throws IOException {
    return load(null);
  }

  /** Like {@link #fromFile}, falling back on the secret in {@code PLAIT_SECRET}. */
  public Optional<Encryption> fromFileOrEnvironment() throws IOException {
    return load(System.getenv(VARIABLE));
  }

  /** Returns the arguments that give another process the same file, once that has been checked. */
  public List<String> toArguments() throws IOException {
    return fromFile().isEmpty()
        ? List.of()
        : List.of("--secret-file=" + file, "--realm=" + Objects.requireNonNullElse(realm, ""));
  }

  private Optional<Encryption> load(@Nullable String variable) throws IOException {
    if (file == null && variable == null && realm != null) {
      throw new IOException("--realm needs a secret; add --secret-file");
    }
    String salt = Objects.requireNonNullElse(realm, "");
    try {
      if (encryption == null && file != null) {
        encryption = Encryption.secretFile(file, salt);
      } else if (encryption == null && variable != null) {
        // Line ends come along when a file is copied into a variable, and are no part of either.
        encryption = Encryption.secret(variable.replaceFirst("[\r\n]+\\z", ""), salt);
      }
    } catch (IllegalArgumentException e) {
      throw new IOException((file == null ? VARIABLE + ": " : "") + e.getMessage(), e);
    }
    return Optional.ofNullable(encryption);
  }
}
