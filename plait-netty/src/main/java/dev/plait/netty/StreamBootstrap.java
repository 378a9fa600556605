package dev.plait.netty;

import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelOption;
import io.netty.util.AttributeKey;
import io.netty.util.concurrent.Future;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Opens streams with options and attributes. Set it up on one thread; after that any thread may
 * call {@link #open}, any number of times if the handler is sharable. No call blocks.
 */
public final class StreamBootstrap {
  private final SessionHandler session;
  private StreamSettings settings = StreamSettings.NONE;
  private @Nullable ChannelHandler handler;

  /** Makes a bootstrap for streams of {@code session}. */
  public StreamBootstrap(SessionHandler session) {
    this.session = Objects.requireNonNull(session, "session");
  }

  /**
   * Sets an option of each stream. {@code CONNECT_TIMEOUT_MILLIS} replaces the config's open
   * timeout. An option that streams do not have fails the open.
   */
  public <T> StreamBootstrap option(ChannelOption<T> option, T value) {
    settings = settings.option(option, value);
    return this;
  }

  /** Sets an attribute of each stream. */
  public <T> StreamBootstrap attr(AttributeKey<T> key, T value) {
    settings = settings.attr(key, value);
    return this;
  }

  /** Sets the handler that is added to each stream, usually a {@code ChannelInitializer}. */
  public StreamBootstrap handler(ChannelHandler handler) {
    this.handler = Objects.requireNonNull(handler, "handler");
    return this;
  }

  /**
   * Opens a stream. The future completes without a round trip, unless the peer has too many earlier
   * streams still to accept; cancel it to stop waiting. It fails with {@link
   * io.netty.channel.ConnectTimeoutException} after the open timeout, with {@link
   * dev.plait.error.StreamRefusedException} at the stream limit or if either end is draining, with
   * {@link dev.plait.error.StreamIdsExhaustedException}, or with the session's close cause.
   *
   * @throws IllegalStateException if no handler is set
   */
  public Future<StreamChannel> open() {
    ChannelHandler first = handler;
    if (first == null) {
      throw new IllegalStateException("the bootstrap has no handler");
    }
    return session.open(first, settings);
  }
}
