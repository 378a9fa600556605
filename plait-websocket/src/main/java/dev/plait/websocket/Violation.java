package dev.plait.websocket;

/** A frame that ends the connection, and the close code that answers it. */
final class Violation extends Exception {
  private static final long serialVersionUID = 1L;

  final int closeCode;

  Violation(String what) {
    this(CloseCodes.PROTOCOL_ERROR, what);
  }

  Violation(int closeCode, String what) {
    super("the peer sent " + what);
    this.closeCode = closeCode;
  }
}
