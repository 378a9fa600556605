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

  /** Each byte can part two runs of updates. */
  private static final int MAX_KEPT = 1024;

  private final Frame frame = new Frame();
  private @Nullable Codec codec;
  private @Nullable HeaderReader headers;
  private long payloadLeft;
  private int lastStream;
  private boolean lost;

  /** The latest bytes of a frame that is unfinished, so that nothing is lost by their delay. */
  private ByteBuffer kept = ByteBuffer.allocate(0);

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
      lost = true;
    }
  }

  /**
   * Instead of {@link #sent}: takes up to {@code most} bytes from {@code source}, which has some,
   * and returns what to send now. It keeps a few back while a frame is unfinished.
   */
  public ByteBuffer keepSomeOf(ByteBuffer source, int most) {
    int start = source.position();
    int count = Math.min(source.remaining(), most);
    sent(source, start, start + count);
    ByteBuffer all = ByteBuffer.allocate(kept.remaining() + count);
    all.put(kept).put(source.slice(start, count)).flip();
    source.position(start + count);
    int keep = isMidFrame() && !lost ? Math.min(MAX_KEPT, all.limit() - 1) : 0;
    kept = ByteBuffer.allocate(keep).put(all.slice(all.limit() - keep, keep)).flip();
    return all.limit(all.limit() - keep);
  }

  private boolean isMidFrame() {
    return payloadLeft > 0 || (headers != null && headers.partialLength() > 0);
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

  /** Returns a byte that was kept back, or else a frame, or no bytes if neither can go out now. */
  public ByteBuffer next() {
    if (kept.hasRemaining()) {
      return ByteBuffer.wrap(new byte[] {kept.get()});
    }
    ByteBuffer out = ByteBuffer.allocate(Codec.MAX_HEADER);
    if (codec != null && !isMidFrame()) {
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
