package dev.plait.secure;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Reads a password from a file. What editors add unasked is dropped; what could be either part of
 * the password or an accident is refused. No message quotes the contents.
 */
final class SecretFile {
  private static final int MAX_BYTES = 4096;
  private static final Pattern MARK_AND_BLANK_LINES =
      Pattern.compile("\\A[\\x{FEFF} \\t\\r\\n]*[\\x{FEFF}\\r\\n]|[\\r\\n][ \\t\\r\\n]*\\z");
  private static final Pattern INVISIBLE_END =
      Pattern.compile("\\A[\\p{Z}\\p{Cf}\\t]|[\\p{Z}\\p{Cf}\\t]\\z");
  private static final String NOT_TEXT =
      "is neither UTF-8 nor UTF-16 with a byte-order mark; save it as UTF-8";

  private SecretFile() {}

  static String read(Path file) throws IOException {
    byte[] bytes = bytesOf(file);
    if (bytes.length > MAX_BYTES) {
      throw refusal(file, "is longer than " + MAX_BYTES + " bytes", null);
    }
    String text;
    try {
      text = charsetOf(bytes).newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
    } catch (CharacterCodingException e) {
      throw refusal(file, NOT_TEXT, e);
    }
    String password = MARK_AND_BLANK_LINES.matcher(text).replaceAll("");
    String fault = faultOf(password);
    if (fault != null) {
      throw refusal(file, fault, null);
    }
    return password;
  }

  private static byte[] bytesOf(Path file) throws IOException {
    try (InputStream in = Files.newInputStream(file)) {
      return in.readNBytes(MAX_BYTES + 1);
    } catch (NoSuchFileException e) {
      throw refusal(file, "does not exist", e);
    } catch (AccessDeniedException e) {
      throw refusal(file, "may not be read by this user", e);
    } catch (IOException e) {
      throw refusal(file, "cannot be read: " + e.getMessage(), e);
    }
  }

  private static Charset charsetOf(byte[] bytes) {
    int mark = bytes.length < 2 ? 0 : ByteBuffer.wrap(bytes).getChar();
    return mark == 0xFEFF || mark == 0xFFFE ? StandardCharsets.UTF_16 : StandardCharsets.UTF_8;
  }

  private static @Nullable String faultOf(String password) {
    if (password.isBlank()) {
      return "is empty";
    }
    if (password.indexOf(0) >= 0 || SharedSecret.isDamaged(password)) {
      return NOT_TEXT;
    }
    if (password.lines().count() > 1) {
      return "has more than one line; it must hold the secret alone";
    }
    if (INVISIBLE_END.matcher(password).find()) {
      return "has a space or an invisible character before or after the secret; remove it";
    }
    if (password.chars().anyMatch(Character::isISOControl)) {
      return "has a control character in the secret; remove it";
    }
    return null;
  }

  private static IOException refusal(Path file, String fault, @Nullable Exception cause) {
    return new IOException("the secret file " + file + " " + fault, cause);
  }
}
