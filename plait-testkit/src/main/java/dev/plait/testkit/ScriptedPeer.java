package dev.plait.testkit;

import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ByteChannel;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * A peer that does nothing by itself: a test tells it which frames to send and asks what came back.
 * Its codec shares no code with Plait's, so that one checks the other.
 *
 * <p>Calls block if the channel does, until it is closed or the thread is interrupted. One thread
 * may send while another receives. A received frame may be up to 32 MiB long.
 *
 * @param <F> the frames of its protocol
 */
public final class ScriptedPeer<F extends RawFrame> implements Closeable {
  private static final int MAX_FRAME = 32 << 20;

  private final ByteChannel channel;
  private final Function<ByteBuffer, @Nullable F> decoder;
  private ByteBuffer input = ByteBuffer.allocate(16 * 1024).flip();
  private boolean atEnd;

  private ScriptedPeer(ByteChannel channel, Function<ByteBuffer, @Nullable F> decoder) {
    this.channel = channel;
    this.decoder = decoder;
  }

  /** Returns a yamux peer that owns {@code channel}. */
  public static ScriptedPeer<YamuxFrame> yamux(ByteChannel channel) {
    return new ScriptedPeer<>(channel, YamuxFrame::decode);
  }

  /** Returns a peer for either version of smux that owns {@code channel}. */
  public static ScriptedPeer<SmuxFrame> smux(ByteChannel channel) {
    return new ScriptedPeer<>(channel, SmuxFrame::decode);
  }

  /**
   * Sends frames, of any protocol, in one write.
   *
   * @throws IOException if the channel fails, or does not block and has no room
   */
  public void send(RawFrame... frames) throws IOException {
    List<byte[]> encoded = new ArrayList<>();
    for (RawFrame frame : frames) {
      encoded.add(frame.encode());
    }
    ByteBuffer all = ByteBuffer.allocate(encoded.stream().mapToInt(bytes -> bytes.length).sum());
    encoded.forEach(all::put);
    sendBytes(all.array());
  }

  /**
   * Sends bytes that need not be frames. The array stays the caller's.
   *
   * @throws IOException if the channel fails, or does not block and has no room
   */
  public void sendBytes(byte[] bytes) throws IOException {
    ByteBuffer output = ByteBuffer.wrap(bytes);
    while (output.hasRemaining()) {
      if (channel.write(output) == 0) {
        throw new IOException(
            "the channel took only " + output.position() + " of " + bytes.length + " bytes");
      }
    }
  }

  /**
   * Returns the next frame.
   *
   * @throws EOFException if the connection ends first
   * @throws IOException if the channel fails, or does not block and has no whole frame
   */
  public F receive() throws IOException {
    return receive(frame -> true);
  }

  /**
   * Returns the next frame that is {@code wanted}, and drops those before it.
   *
   * @throws EOFException if the connection ends first
   * @throws IOException if the channel fails, or does not block and has no such frame
   */
  public F receive(Predicate<? super F> wanted) throws IOException {
    for (F frame = poll(); frame != null; frame = poll()) {
      if (wanted.test(frame)) {
        return frame;
      }
    }
    throw atEnd
        ? new EOFException("the connection ended before the frame came")
        : new IOException("the frame has not arrived");
  }

  /**
   * Returns all frames up to the end of the connection or, if the channel does not block, all that
   * have arrived.
   *
   * @throws EOFException if the connection ends inside a frame
   * @throws IOException if the channel fails
   */
  public List<F> receiveAll() throws IOException {
    List<F> frames = new ArrayList<>();
    for (F frame = poll(); frame != null; frame = poll()) {
      frames.add(frame);
    }
    return frames;
  }

  /** Returns whether a call to receive has met the end of the connection. */
  public boolean isAtEnd() {
    return atEnd;
  }

  /** Closes the channel, with no farewell frame. */
  @Override
  public void close() throws IOException {
    channel.close();
  }

  private @Nullable F poll() throws IOException {
    F frame = decoder.apply(input);
    while (frame == null && fill()) {
      frame = decoder.apply(input);
    }
    return frame;
  }

  private boolean fill() throws IOException {
    if (input.remaining() == MAX_FRAME) {
      throw new IOException("a frame is longer than " + MAX_FRAME + " bytes");
    } else if (input.remaining() == input.capacity()) {
      input = ByteBuffer.allocate(2 * input.capacity()).put(input);
    } else {
      input.compact();
    }
    int count;
    try {
      count = channel.read(input);
    } finally {
      input.flip();
    }
    atEnd = count < 0;
    if (atEnd && input.hasRemaining()) {
      throw new EOFException("the connection ended " + input.remaining() + " bytes into a frame");
    }
    return count > 0;
  }
}
