package dev.plait.netty;

import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import java.util.List;

/** Keeps a pipeline's user events. */
final class UserEvents {
  private UserEvents() {}

  static ChannelHandler into(List<Object> events) {
    return new ChannelInboundHandlerAdapter() {
      @Override
      public void userEventTriggered(ChannelHandlerContext ctx, Object event) {
        events.add(event);
        ctx.fireUserEventTriggered(event);
      }
    };
  }
}
