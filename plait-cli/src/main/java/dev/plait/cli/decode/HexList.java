package dev.plait.cli.decode;

import static dev.plait.cli.decode.HexLayout.quote;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.HexFormat;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Hex without offsets: plain, in groups, with prefixes and separators, or as a C array. */
final class HexList implements HexLayout {
  private static final Pattern NOT_DATA =
      Pattern.compile("/\\*.*?\\*/|(#|//).*|^(\\w+ )+\\w+\\[\\d*] *=|^unsigned int \\w+ = \\d+;");
  private static final Pattern WIRESHARK_PEER = Pattern.compile("char (peer\\d)_\\d+\\[");
  private static final Pattern WORD =
      Pattern.compile("\\\\[xX][^ ,:;\"'{}\\[\\]\\\\-]*|[^ ,:;\"'{}\\[\\]\\\\-]+");
  private static final Pattern HEX = Pattern.compile("(0[xX]|\\\\[xX])?(\\p{XDigit}+)");

  private @Nullable String peer;

  /** The digit left over from a line of plain hex that was wrapped in the middle of a byte. */
  private String halfByte = "";

  @Override
  public byte[] parse(String line) throws IOException {
    checkOneDirection(line);
    if (line.equals("*")) {
      throw new IOException("'*' hides repeated lines; make the dump again with -v");
    }
    String data = halfByte + NOT_DATA.matcher(line).replaceAll(" ").strip();
    halfByte = "";
    if (data.length() % 2 == 1
        && data.length() > 2
        && data.chars().allMatch(HexFormat::isHexDigit)) {
      halfByte = data.substring(data.length() - 1);
      data = data.substring(0, data.length() - 1);
    }
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    for (Matcher words = WORD.matcher(data); words.find(); ) {
      bytes.writeBytes(parseWord(words.group()));
    }
    return bytes.toByteArray();
  }

  @Override
  public byte[] finish() throws IOException {
    if (!halfByte.isEmpty()) {
      throw new IOException("the hex has an odd number of digits; one is missing or extra");
    }
    return NOTHING;
  }

  private static byte[] parseWord(String word) throws IOException {
    Matcher hex = HEX.matcher(word);
    // After \x00, "ab" could as well be two letters of a string.
    if (!hex.matches() || (word.startsWith("\\") && hex.group(2).length() > 2)) {
      throw new IOException(
          quote(word) + " is not hex; give only the captured bytes, raw or in hex");
    }
    String digits = hex.group(2);
    if (digits.length() == 1 && hex.group(1) != null) {
      digits = "0" + digits;
    }
    if (digits.length() % 2 == 1) {
      throw new IOException(
          quote(word) + " has an odd number of digits; write each byte as two hex digits");
    }
    return HexFormat.of().parseHex(digits);
  }

  private void checkOneDirection(String line) throws IOException {
    Matcher array = WIRESHARK_PEER.matcher(line);
    if (array.lookingAt()) {
      if (peer != null && !peer.equals(array.group(1))) {
        throw new IOException("the other direction starts here; save one direction only");
      }
      peer = array.group(1);
    }
  }
}
