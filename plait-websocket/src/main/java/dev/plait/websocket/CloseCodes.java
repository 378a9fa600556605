package dev.plait.websocket;

/** The status codes of Close frames (RFC 6455, section 7.4). */
final class CloseCodes {
  static final int NORMAL = 1000;
  static final int GOING_AWAY = 1001;
  static final int PROTOCOL_ERROR = 1002;
  static final int UNSUPPORTED_DATA = 1003;

  /** Stands for a frame with no code, and is never on the wire. */
  static final int NONE = 1005;

  static final int INVALID_TEXT = 1007;
  static final int INTERNAL_ERROR = 1011;

  private CloseCodes() {}

  static boolean mayBeSent(int code) {
    return (code >= 1000 && code <= 1003)
        || (code >= 1007 && code <= 1014)
        || (code >= 3000 && code <= 4999);
  }
}
