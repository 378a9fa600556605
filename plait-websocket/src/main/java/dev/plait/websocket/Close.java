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
  private static final Pattern UNPRINTABLE = Pattern.compile("[\\p{C}\\p{Zl}\\p{Zp}]");

  static Close parse(byte[] payload) throws Violation {
    if (payload.length == 0) {
      return new Close(CloseCodes.NONE, "");
    }
    ByteBuffer in = ByteBuffer.wrap(payload);
    int code = payload.length < 2 ? 0 : Short.toUnsignedInt(in.getShort());
    if (!CloseCodes.mayBeSent(code)) {
      throw new Violation("a WebSocket Close frame with an invalid code");
    }
    try {
      return new Close(code, UNPRINTABLE.matcher(UTF_8.newDecoder().decode(in)).replaceAll("?"));
    } catch (CharacterCodingException e) {
      throw new Violation(
          CloseCodes.INVALID_TEXT, "a WebSocket Close frame whose reason is not UTF-8");
    }
  }

  boolean isOrderly() {
    return code == CloseCodes.NORMAL || code == CloseCodes.NONE;
  }

  String describe() {
    return "the peer closed the WebSocket with code "
        + code
        + (reason.isEmpty() ? "" : ": " + reason);
  }
}
