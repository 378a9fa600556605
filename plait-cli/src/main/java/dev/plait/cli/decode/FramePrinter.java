package dev.plait.cli.decode;

import dev.plait.cli.common.Choices;
import dev.plait.config.Protocol;
import dev.plait.engine.FrameDecoder;
import dev.plait.error.ProtocolViolationException;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.PrintWriter;
import java.nio.ByteBuffer;
import java.util.HexFormat;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Prints a line for each frame as it is read, so a capture may be of any size or still growing. */
final class FramePrinter {
  private static final HexFormat HEX = HexFormat.ofDelimiter(" ");

  private final InputStream in;
  private final PrintWriter out;
  private final int shownPayload;
  private final ByteArrayOutputStream header = new ByteArrayOutputStream();
  private final byte[] skipped = new byte[64 * 1024];
  private long frames;
  private long offset;

  FramePrinter(InputStream in, PrintWriter out, int shownPayload) {
    this.in = in;
    this.out = out;
    this.shownPayload = shownPayload;
  }

  void print(@Nullable Protocol chosen) throws IOException {
    String start = Capture.peek(in);
    if (start.isEmpty()) {
      throw new IOException("the capture is empty");
    }
    Protocol protocol = chosen != null ? chosen : guess(start);
    FrameDecoder decoder = new FrameDecoder(protocol);
    out.printf("%10s  %s frame%n", "offset", Choices.nameOf(protocol));
    for (Optional<String> frame = next(decoder); frame.isPresent(); frame = next(decoder)) {
      printFrame(frame.get(), decoder.payloadLength());
    }
    out.println(frames + (frames == 1 ? " frame, " : " frames, ") + offset + " bytes");
  }

  private static Protocol guess(String start) throws IOException {
    byte[] bytes = HexFormat.of().parseHex(start);
    String advice =
        start.matches("1[4-7]03.*")
            ? "this is TLS, which hides the frames; use the frame trace (--trace) instead"
            : "the capture must start at a frame, without packet headers";
    return FrameDecoder.guess(bytes[0])
        .orElseThrow(
            () ->
                new IOException(
                    "no yamux or smux frame starts with " + HEX.formatHex(bytes) + ": " + advice));
  }

  /** Goes byte by byte, so that a bad header can be shown and no payload is taken with it. */
  private Optional<String> next(FrameDecoder decoder) throws IOException {
    header.reset();
    for (int next = in.read(); next >= 0; next = in.read()) {
      header.write(next);
      try {
        Optional<String> frame = decoder.next(ByteBuffer.wrap(new byte[] {(byte) next}));
        if (frame.isPresent()) {
          return frame;
        }
      } catch (ProtocolViolationException e) {
        throw failure("is bad: " + e.getMessage());
      }
    }
    if (header.size() > 0) {
      throw failure("is truncated: the capture ends inside its header");
    }
    return Optional.empty();
  }

  private void printFrame(String frame, long length) throws IOException {
    byte[] shown = in.readNBytes((int) Math.min(length, shownPayload));
    String payload = shown.length == 0 ? "" : "  \"" + escape(shown) + "\"";
    String more = shown.length > 0 && shown.length < length ? "..." : "";
    out.printf("%10s  %s%s%s%n", offset, frame, payload, more);
    long present = shown.length + skip(length - shown.length);
    if (present < length) {
      throw failure(
          "is truncated: the capture ends after " + present + " of " + length + " payload bytes");
    }
    frames++;
    offset += header.size() + length;
  }

  /** Reads rather than seeks, since a seek goes past the end of a file without a word. */
  private long skip(long length) throws IOException {
    long left = length;
    while (left > 0) {
      int count = in.read(skipped, 0, (int) Math.min(left, skipped.length));
      if (count < 0) {
        break;
      }
      left -= count;
    }
    return length - left;
  }

  private IOException failure(String what) {
    return new IOException(
        ("frame " + (frames + 1) + " at offset " + offset + " (0x" + Long.toHexString(offset) + ")")
            + (", which starts " + HEX.formatHex(header.toByteArray()) + ", " + what));
  }

  private static String escape(byte[] bytes) {
    StringBuilder text = new StringBuilder();
    for (byte b : bytes) {
      text.append(
          switch (b) {
            case '\n' -> "\\n";
            case '\r' -> "\\r";
            case '\t' -> "\\t";
            case '"', '\\' -> "\\" + (char) b;
            default -> b >= ' ' && b <= '~' ? String.valueOf((char) b) : "\\x" + HEX.toHexDigits(b);
          });
    }
    return text.toString();
  }
}
