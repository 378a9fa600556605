package dev.plait.secure.internal;

import dev.plait.error.ProtocolViolationException;
import dev.plait.wire.Codec;
import dev.plait.wire.Frame;
import dev.plait.wire.HeaderReader;
import dev.plait.wire.Smux;
import dev.plait.wire.Yamux;
import java.nio.ByteBuffer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Makes frames that mean nothing, to go between TLS key updates. Go hangs up after 16 updates with
 * no data between them and BoringSSL after 32, and an end that only receives may have nothing to
 * say. It follows the outgoing frames to know where one fits. Not thread-safe.
 */
public final class Spacer {
  private static final List<Codec> CODECS = List.of(Yamux.INSTANCE, Smux.V1, Smux.V2);

  private final Frame frame = new Frame();
  private @Nullable Codec codec;
  private @Nullable HeaderReader headers;
  private long payloadLeft;
  private int lastStream;

  /** Takes the peer's first byte, which names the protocol. Later bytes are ignored. */
  public void received(byte first) {
    if (codec == null) {
      codec = codecOf(first);
    }
  }

  /** Follows outgoing bytes, cut anywhere, up to {@code end}, and leaves the buffer as it is. */
  public void sent(ByteBuffer bytes, int start, int end) {
    if (payloadLeft >= end - start) {
      payloadLeft -= end - start;
      return;
    }
    try {
      follow(bytes.duplicate().limit(end).position(start));
    } catch (ProtocolViolationException e) {
      // Something other than a session is writing, so no place is known to be safe.
      payloadLeft = Long.MAX_VALUE;
    }
  }

  private void follow(ByteBuffer bytes) throws ProtocolViolationException {
    if (headers == null) {
      codec = codecOf(bytes.get(bytes.position()));
      if (codec == null) {
        throw new ProtocolViolationException("not a frame");
      }
      headers = new HeaderReader(codec);
    }
    while (payloadLeft < bytes.remaining()) {
      bytes.position(bytes.position() + (int) payloadLeft);
      payloadLeft = 0;
      if (headers.read(bytes, frame)) {
        payloadLeft = frame.payloadLength();
        lastStream = frame.streamId != 0 ? frame.streamId : lastStream;
      }
    }
    payloadLeft -= bytes.remaining();
  }

  /** Returns a frame that can go out now, or no bytes if none can. */
  public ByteBuffer next() {
    ByteBuffer out = ByteBuffer.allocate(Codec.MAX_HEADER);
    boolean midFrame = payloadLeft > 0 || (headers != null && headers.partialLength() > 0);
    if (codec != null && !midFrame) {
      if (!codec.answersPings()) {
        codec.putPing(out, 0);
      } else if (lastStream != 0) {
        // A ping would draw an answer that the session does not expect.
        codec.putDataHeader(out, lastStream, 0);
      }
    }
    return out.flip();
  }

  private static @Nullable Codec codecOf(byte version) {
    return CODECS.stream().filter(each -> each.version() == version).findAny().orElse(null);
  }
}
