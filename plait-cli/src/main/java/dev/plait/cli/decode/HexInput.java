package dev.plait.cli.decode;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The bytes that hex text spells. Its first line of data decides the layout. */
final class HexInput extends InputStream {
  private static final Pattern INVISIBLE = Pattern.compile("[\\p{Cf}\\x1a]");
  private static final Pattern SPACE = Pattern.compile("\\h");

  /** Blank lines, comments, Markdown fences, and the frame that Netty draws around a dump. */
  private static final Pattern NO_DATA = Pattern.compile("|(#|//|```).*|\\+[-+]+|\\| +0 +1 +2 .*");

  private final BufferedReader text;
  private @Nullable HexLayout layout;
  private ByteBuffer ready = ByteBuffer.allocate(0);
  private long lineNumber;
  private boolean ended;

  HexInput(BufferedReader text) {
    this.text = text;
  }

  @Override
  public int read() throws IOException {
    return fill() ? Byte.toUnsignedInt(ready.get()) : -1;
  }

  @Override
  public int read(byte[] bytes, int offset, int length) throws IOException {
    if (!fill()) {
      return -1;
    }
    int count = Math.min(length, ready.remaining());
    ready.get(bytes, offset, count);
    return count;
  }

  private boolean fill() throws IOException {
    while (!ready.hasRemaining() && !ended) {
      String line = text.readLine();
      try {
        ready = ByteBuffer.wrap(line == null ? finish() : parse(line));
      } catch (IOException e) {
        throw new IOException("line " + lineNumber + ": " + e.getMessage(), e);
      }
    }
    return ready.hasRemaining();
  }

  private byte[] parse(String asWritten) throws IOException {
    lineNumber++;
    String visible = INVISIBLE.matcher(asWritten).replaceAll("");
    String line = SPACE.matcher(visible).replaceAll(" ").strip();
    if (NO_DATA.matcher(line).matches()) {
      return HexLayout.NOTHING;
    }
    if (layout == null) {
      layout = OffsetDump.startingWith(line).orElseGet(HexList::new);
    }
    return layout.parse(line);
  }

  private byte[] finish() throws IOException {
    ended = true;
    return layout == null ? HexLayout.NOTHING : layout.finish();
  }
}
