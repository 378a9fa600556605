package dev.plait.netty;

import dev.plait.netty.child.Child;
import io.netty.channel.ChannelFuture;
import io.netty.channel.socket.DuplexChannel;

/**
 * A stream's output that counts only once it is {@linkplain #finish finished}. Closing it, or its
 * channel, before that resets the stream, so neither a {@code try} block that is left by an
 * exception nor a handler that answers one with {@code close} can pass off a part as the whole.
 * Thread-safe, and no call blocks.
 *
 * <p>smux has no reset, so there an unfinished stream gets no end at all. The peer's read fails at
 * once if that is Plait on smux 2, and otherwise waits until it times out or the session ends.
 *
 * @see StreamChannel#upload
 */
public final class Upload implements AutoCloseable {
  private final Child child;
  private final DuplexChannel channel;

  Upload(Child child, DuplexChannel channel) {
    this.child = child;
    this.channel = channel;
  }

  /**
   * The same as the channel's {@code writeAndFlush}, except that a write which fails resets the
   * stream: the upload would have a gap.
   */
  public ChannelFuture write(Object message) {
    return channel.writeAndFlush(
        message,
        channel
            .newPromise()
            .addListener(
                written -> {
                  if (!written.isSuccess()) {
                    close();
                  }
                }));
  }

  /**
   * Tells the peer that what was written is the whole, as {@link StreamChannel#shutdownOutput}
   * does. Reading goes on. The future fails if the stream has failed or been closed.
   */
  public ChannelFuture finish() {
    return channel.shutdownOutput();
  }

  /** Resets the stream, unless the upload was finished; then it does nothing. */
  @Override
  public void close() {
    child.onLoop(child::resetUnlessFinished);
  }
}
