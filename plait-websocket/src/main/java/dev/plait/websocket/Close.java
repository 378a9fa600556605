package dev.plait.websocket;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.regex.Pattern;

/**
 * The content of a peer's Close frame.
 *
 * @param reason plain text on one line, which is safe wherever it is shown
 */
record Close(int code, String reason) {
  static final int NORMAL = 1000;
  static final int GOING_AWAY = 1001;
  static final int PROTOCOL_ERROR = 1002;
  static final int UNSUPPORTED_DATA = 1003;

  /** Stands for a frame with no code, and is never on the wire. */
  static final int NONE = 1005;

  static final int INVALID_TEXT = 1007;
  static final int INTERNAL_ERROR = 1011;

  private static final Pattern UNPRINTABLE = Pattern.compile("[\\p{C}\\p{Zl}\\p{Zp}]");

  static Close parse(byte[] payload) throws Violation {
    if (payload.length == 0) {
      return new Close(NONE, "");
    }
    ByteBuffer in = ByteBuffer.wrap(payload);
    int code = payload.length < 2 ? 0 : Short.toUnsignedInt(in.getShort());
    if (!mayBeSent(code)) {
      throw new Violation("a WebSocket Close frame with an invalid code");
    }
    try {
      return new Close(code, UNPRINTABLE.matcher(UTF_8.newDecoder().decode(in)).replaceAll("?"));
    } catch (CharacterCodingException e) {
      throw new Violation(INVALID_TEXT, "a WebSocket Close frame whose reason is not UTF-8");
    }
  }

  private static boolean mayBeSent(int code) {
    return (code >= 1000 && code <= 1003)
        || (code >= 1007 && code <= 1014)
        || (code >= 3000 && code <= 4999);
  }

  boolean isOrderly() {
    return code == NORMAL || code == NONE;
  }

  String describe() {
    return "the peer closed the WebSocket with code "
        + code
        + (reason.isEmpty() ? "" : ": " + reason);
  }
}
