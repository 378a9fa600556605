package dev.plait.netty;

import dev.plait.netty.socket.Link;
import dev.plait.netty.socket.SocketOptions;
import io.netty.channel.ChannelHandlerContext;

/** A link that hears of its stream's failure at once, before the last bytes have been read. */
final class StreamLink extends Link {
  StreamLink(SocketOptions options, Runnable onChange) {
    super(options, onChange);
  }

  @Override
  public void userEventTriggered(ChannelHandlerContext ctx, Object event) {
    if (event instanceof StreamFailedEvent failed) {
      fail(failed.cause());
    } else {
      super.userEventTriggered(ctx, event);
    }
  }
}
