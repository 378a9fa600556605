package dev.plait.cli.decode;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.charset.Charset;
import java.util.HexFormat;
import java.util.Optional;

/** Tells raw bytes from hex text. No frame starts with a printable character in any encoding. */
final class Capture {
  private static final int SNIFFED = 4;
  private static final String PRINTABLE = "(0[9ad]|[2-7].)";

  private Capture() {}

  /** Returns the captured bytes, however they are spelled. The result supports marks. */
  static InputStream open(InputStream file) throws IOException {
    InputStream in = new BufferedInputStream(file);
    String start = peek(in);
    if (start.matches("a1b2(c3d4|3c4d)|(d4c3|4d3c)b2a1|0a0d0d0a")) {
      throw new IOException(
          "this is a packet capture; in Wireshark choose Follow TCP Stream, pick one direction"
              + " and save it as Raw");
    }
    return textEncoding(start)
        .map(charset -> new HexInput(new BufferedReader(new InputStreamReader(in, charset))))
        .<InputStream>map(hex -> new BufferedInputStream(hex))
        .orElse(in);
  }

  /** Returns the first few bytes in hex, and leaves them unread. */
  static String peek(InputStream in) throws IOException {
    in.mark(SNIFFED);
    byte[] start = in.readNBytes(SNIFFED);
    in.reset();
    return HexFormat.of().formatHex(start);
  }

  private static Optional<Charset> textEncoding(String start) {
    if (start.matches("fffe0000|0000feff")) {
      return Optional.of(Charset.forName("UTF-32"));
    }
    if (start.matches("fffe.*|(" + PRINTABLE + "00){2}")) {
      return Optional.of(UTF_16LE);
    }
    if (start.matches("feff.*|(00" + PRINTABLE + "){2}")) {
      return Optional.of(UTF_16BE);
    }
    return start.matches("(efbbbf|c2a0|e280|" + PRINTABLE + ").*")
        ? Optional.of(UTF_8)
        : Optional.empty();
  }
}
