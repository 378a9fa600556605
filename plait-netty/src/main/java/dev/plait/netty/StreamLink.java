package dev.plait.netty;

import dev.plait.error.SessionClosedException;
import dev.plait.netty.socket.Dial.Opener;
import dev.plait.netty.socket.Link;
import dev.plait.netty.socket.SocketOptions;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOption;
import java.time.Duration;

/**
 * What a link needs of the public types: a stream, and word of its failure before the last byte.
 */
final class StreamLink extends Link {
  StreamLink(SocketOptions options, Runnable onChange) {
    super(options, onChange);
  }

  static Opener opener(SessionHandler session) {
    return (handler, millis) ->
        session.open(
            handler, StreamSettings.NONE.option(ChannelOption.CONNECT_TIMEOUT_MILLIS, millis));
  }

  static Opener opener(SessionHandlerPool pool) {
    return (handler, millis) -> pool.open(handler, Duration.ofMillis(millis));
  }

  @Override
  public void userEventTriggered(ChannelHandlerContext ctx, Object event) {
    if (event instanceof StreamFailedEvent failed) {
      fail(failed.cause());
      if (failed.cause() instanceof SessionClosedException) {
        // Its event loop may be the next to go, and would take the unread bytes with it.
        fetchTheRest();
      }
    } else {
      super.userEventTriggered(ctx, event);
    }
  }
}
