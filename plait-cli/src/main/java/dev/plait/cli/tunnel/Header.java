package dev.plait.cli.tunnel;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.plait.cli.common.HostPort;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import java.net.ProtocolException;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * What a stream is for, or the answer to that. The format is fixed; see docs/tunnel.md.
 *
 * @param tag a 16-bit number whose meaning depends on the kind
 * @param text printable ASCII, so that a peer's text is safe wherever it is shown
 */
record Header(Kind kind, int tag, int port, String text) {
  static final int FIXED_LENGTH = 9;
  static final int MAX_TEXT = 255;
  static final Header OK = new Header(Kind.OK, 0, 0, "");

  private static final byte[] MAGIC = {'P', 'L'};
  private static final int VERSION = 1;

  enum Kind {
    /** Any code that this version does not know. */
    UNKNOWN(0),
    GREETING(1),
    CONNECT(2),
    CHECK(3),
    LISTEN(4),
    INCOMING(5),
    OK(6),
    REFUSED(7);

    private final int code;

    Kind(int code) {
      this.code = code;
    }

    static Kind of(int code) {
      return Arrays.stream(values()).filter(kind -> kind.code == code).findAny().orElse(UNKNOWN);
    }
  }

  Header {
    char[] printable = text.substring(0, Math.min(text.length(), MAX_TEXT)).toCharArray();
    for (int i = 0; i < printable.length; i++) {
      printable[i] = printable[i] >= ' ' && printable[i] <= '~' ? printable[i] : '?';
    }
    text = new String(printable);
  }

  /** Returns a header that names {@code address}, or the server's own target if that is null. */
  static Header naming(Kind kind, int tag, @Nullable HostPort address) {
    return address == null
        ? new Header(kind, tag, 0, "")
        : new Header(kind, tag, address.port(), address.host());
  }

  HostPort address() {
    return new HostPort(text, port);
  }

  void sendOn(Channel stream) {
    stream.writeAndFlush(encode(), stream.voidPromise());
  }

  /** Sends it as the stream's last word. */
  void sendAndClose(Channel stream) {
    sendOn(stream);
    stream.close();
  }

  ByteBuf encode() {
    return Unpooled.buffer(FIXED_LENGTH + text.length())
        .writeBytes(MAGIC)
        .writeByte(VERSION)
        .writeByte(kind.code)
        .writeShort(tag)
        .writeShort(port)
        .writeByte(text.length())
        .writeBytes(text.getBytes(US_ASCII));
  }

  /** Consumes a header; returns null and consumes nothing if it is not yet whole. */
  static @Nullable Header decode(ByteBuf in) throws ProtocolException {
    int start = in.readerIndex();
    int available = in.readableBytes();
    for (int i = 0; i < Math.min(available, MAGIC.length); i++) {
      if (in.getByte(start + i) != MAGIC[i]) {
        throw new ProtocolException("the stream does not start with a tunnel header");
      }
    }
    if (available > 2 && in.getByte(start + 2) != VERSION) {
      throw new ProtocolException(
          ("the peer's tunnel header has version " + in.getUnsignedByte(start + 2))
              + (", and this end knows only " + VERSION + "; upgrade this end"));
    }
    if (available < FIXED_LENGTH || available < FIXED_LENGTH + in.getUnsignedByte(start + 8)) {
      return null;
    }
    in.skipBytes(3);
    return new Header(
        Kind.of(in.readUnsignedByte()),
        in.readUnsignedShort(),
        in.readUnsignedShort(),
        in.readCharSequence(in.readUnsignedByte(), US_ASCII).toString());
  }
}
