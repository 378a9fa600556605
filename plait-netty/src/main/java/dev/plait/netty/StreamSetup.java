package dev.plait.netty;

import io.netty.channel.Channel;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerAdapter;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOption;
import io.netty.util.AttributeKey;
import java.util.Objects;

/**
 * A handler for streams, with their options and attributes. Give it wherever a stream's handler is
 * asked for: to a {@link SessionHandler} or a {@link SessionHandlerPool} for inbound streams, or to
 * their {@code open}. It sets the stream up, and puts the handler in its own place.
 *
 * <p>Immutable and sharable.
 */
@ChannelHandler.Sharable
public final class StreamSetup extends ChannelHandlerAdapter {
  private final ChannelHandler handler;
  private final StreamSettings settings;

  private StreamSetup(ChannelHandler handler, StreamSettings settings) {
    this.handler = handler;
    this.settings = settings;
  }

  /**
   * Returns a set-up whose streams stay open when the peer ends its output, so that a reply can
   * follow its request at any time. The handler learns of that end from {@code
   * ChannelInputShutdownEvent}, which is also all that it hears of the peer's close. So it must
   * close the channel once it has had the event and has nothing more to write.
   *
   * @param handler a {@code ChannelInitializer} or another sharable handler, if the set-up is to
   *     serve more than one stream
   */
  public static StreamSetup halfClosing(ChannelHandler handler) {
    return of(handler).option(ChannelOption.ALLOW_HALF_CLOSURE, true);
  }

  /**
   * Like {@link #halfClosing}, but with a socket's default: the end of the peer's output closes the
   * channel, and no reply can follow it.
   */
  public static StreamSetup of(ChannelHandler handler) {
    return new StreamSetup(Objects.requireNonNull(handler, "handler"), StreamSettings.NONE);
  }

  /** Returns a copy with one more option. One that streams do not have resets the stream. */
  public <T> StreamSetup option(ChannelOption<T> option, T value) {
    return new StreamSetup(handler, settings.option(option, value));
  }

  /** Returns a copy with one more attribute. */
  public <T> StreamSetup attr(AttributeKey<T> key, T value) {
    return new StreamSetup(handler, settings.attr(key, value));
  }

  @Override
  public void handlerAdded(ChannelHandlerContext ctx) {
    Channel stream = ctx.channel();
    settings.applyTo(stream);
    stream.pipeline().addAfter(ctx.name(), null, handler).remove(ctx.name());
  }
}
