package dev.plait.cli.decode;

import static dev.plait.cli.decode.HexLayout.quote;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Rows that start with an offset and may end with the bytes as text. The offsets are checked, so a
 * lost line is noticed.
 */
final class OffsetDump implements HexLayout {
  private static final Pattern ROW = Pattern.compile("\\|?(?:0x)?(\\p{XDigit}{4,15})([:|]?)( .*|)");
  private static final Pattern GROUP = Pattern.compile("( +)(\\p{XDigit}+)(?= |$)");
  private static final int OD_OFFSET_DIGITS = 7;
  private static final int HALF_ROW = 8;
  private static final int MAX_REPEATED = 64 << 20;

  /** How the groups of digits in a row stand for bytes. */
  private enum Grouping {
    IN_ORDER("(\\p{XDigit}{2})+"),
    BYTES("\\p{XDigit}{2}"),
    OCTAL_BYTES("[0-3][0-7]{2}"),
    /** What hexdump and od print by default: 16-bit words, low byte first. */
    WORDS("\\p{XDigit}{4}"),
    OCTAL_WORDS("[01][0-7]{5}");

    private final Pattern form;

    Grouping(String form) {
      this.form = Pattern.compile(form);
    }

    boolean fits(String group) {
      return form.matcher(group).matches();
    }

    byte[] parse(String group) {
      return switch (this) {
        case IN_ORDER, BYTES -> HexFormat.of().parseHex(group);
        case OCTAL_BYTES -> new byte[] {(byte) Integer.parseInt(group, 8)};
        case WORDS, OCTAL_WORDS -> {
          int word = Integer.parseInt(group, this == WORDS ? 16 : 8);
          yield new byte[] {(byte) word, (byte) (word >> 8)};
        }
      };
    }
  }

  private final Grouping grouping;

  /** The bases that fit the offsets so far: od has three, and does not say which it used. */
  private List<Integer> bases;

  /** The last row waits for the next offset, which may repeat it or cut off a word's padding. */
  private byte[] row = NOTHING;

  private String rowOffset = "";
  private boolean repeats;

  private OffsetDump(Grouping grouping, int offsetDigits) {
    this.grouping = grouping;
    bases = offsetDigits == OD_OFFSET_DIGITS ? List.of(16, 8, 10) : List.of(16);
  }

  /** Returns the layout if {@code line} starts with an offset rather than with a group of bytes. */
  static Optional<HexLayout> startingWith(String line) {
    Matcher parts = ROW.matcher(line);
    if (!parts.matches()) {
      return Optional.empty();
    }
    String offset = parts.group(1);
    Matcher first = GROUP.matcher(parts.group(3));
    if (!first.lookingAt() || !offset.endsWith("0")) {
      return Optional.empty();
    }
    if (!parts.group(2).isEmpty()) {
      return Optional.of(new OffsetDump(Grouping.IN_ORDER, offset.length()));
    }
    // No header field is three bytes or three and a half long, so those widths are offsets.
    boolean fromOd = offset.length() == OD_OFFSET_DIGITS || offset.equals("000000");
    return List.of(Grouping.BYTES, Grouping.OCTAL_BYTES, Grouping.WORDS, Grouping.OCTAL_WORDS)
        .stream()
        .filter(grouping -> grouping.fits(first.group(2)))
        .filter(grouping -> fromOd || (grouping == Grouping.BYTES && offset.startsWith("00")))
        .findFirst()
        .map(grouping -> new OffsetDump(grouping, offset.length()));
  }

  @Override
  public byte[] parse(String line) throws IOException {
    if (line.equals("*")) {
      repeats = true;
      return NOTHING;
    }
    Matcher parts = ROW.matcher(line);
    if (!parts.matches()) {
      throw new IOException(quote(line) + " does not start with an offset as the lines before do");
    }
    byte[] next = parseGroups(parts.group(3));
    byte[] certain = rowOffset.isEmpty() ? NOTHING : upTo(parts.group(1), next.length == 0);
    row = next;
    rowOffset = parts.group(1);
    repeats = false;
    return certain;
  }

  @Override
  public byte[] finish() throws IOException {
    if (repeats) {
      throw new IOException("the dump ends with '*'; its last line, the length, is missing");
    }
    return row;
  }

  private byte[] parseGroups(String columns) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    Matcher group = GROUP.matcher(columns);
    int end = 0;
    while (group.region(end, columns.length()).lookingAt() && grouping.fits(group.group(2))) {
      int gap = group.group(1).length();
      boolean middle = gap == 2 && bytes.size() == HALF_ROW && group.group(2).length() == 2;
      if (end > 0 && gap > 1 && !middle) {
        break;
      }
      bytes.writeBytes(grouping.parse(group.group(2)));
      end = group.end();
    }
    String rest = columns.substring(end);
    if (!rest.isEmpty() && !isTextColumn(rest, bytes.size())) {
      throw new IOException(quote(rest.strip()) + " is neither hex nor the row's bytes as text");
    }
    return bytes.toByteArray();
  }

  private static boolean isTextColumn(String rest, int bytes) {
    int length = rest.strip().replaceAll("^\\|(.*)\\|$|^>(.*)<$", "$1$2").replace(" ", "").length();
    boolean setApart = rest.startsWith("  ") || rest.startsWith(" |");
    return setApart ? length <= bytes : length == bytes;
  }

  /** Returns the bytes from the held row up to {@code offset}. */
  private byte[] upTo(String offset, boolean last) throws IOException {
    bases = bases.stream().filter(base -> fits(distance(offset, base), last)).toList();
    if (bases.isEmpty()) {
      throw new IOException(
          ("offset " + offset + " does not follow the " + row.length + " bytes at " + rowOffset)
              + "; a line is missing or damaged, or the dump holds both directions");
    }
    long length = distance(offset, bases.get(0));
    if (length > MAX_REPEATED
        || bases.stream().anyMatch(base -> distance(offset, base) != length)) {
      throw new IOException("cannot expand the '*' before this line; make the dump again with -v");
    }
    byte[] bytes = Arrays.copyOf(row, (int) length);
    for (int i = row.length; i < length; i++) {
      bytes[i] = row[i % row.length];
    }
    return bytes;
  }

  private boolean fits(long distance, boolean last) {
    if (repeats) {
      return row.length > 0 && distance > row.length && (last || distance % row.length == 0);
    }
    boolean padded = grouping == Grouping.WORDS || grouping == Grouping.OCTAL_WORDS;
    return distance == row.length
        || (padded && last && distance >= 0 && distance == row.length - 1);
  }

  private long distance(String offset, int base) {
    boolean valid = (rowOffset + offset).chars().allMatch(c -> Character.digit(c, base) >= 0);
    return valid ? Long.parseLong(offset, base) - Long.parseLong(rowOffset, base) : -1;
  }
}
