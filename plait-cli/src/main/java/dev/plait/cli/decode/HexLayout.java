package dev.plait.cli.decode;

import java.io.IOException;

/** One way of spelling bytes as lines of text. */
interface HexLayout {
  byte[] NOTHING = {};

  /** Takes the next line, which is stripped and not empty, and returns the bytes now certain. */
  byte[] parse(String line) throws IOException;

  /** Returns the bytes that were held back, once the text has ended. */
  byte[] finish() throws IOException;

  /** Returns a piece of the input for a message. */
  static String quote(String text) {
    int shown = 24;
    return "'" + (text.length() > shown ? text.substring(0, shown) + "..." : text) + "'";
  }
}
