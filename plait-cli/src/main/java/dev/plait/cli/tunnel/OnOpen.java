package dev.plait.cli.tunnel;

import dev.plait.netty.SessionHandler;
import dev.plait.netty.StreamChannel;
import io.netty.channel.ChannelHandler.Sharable;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import java.util.function.Consumer;

/** Hands over a stream once it is open, before it has read anything. */
@Sharable
final class OnOpen extends ChannelInboundHandlerAdapter {
  private final Consumer<StreamChannel> action;

  OnOpen(Consumer<StreamChannel> action) {
    this.action = action;
  }

  static void open(
      SessionHandler session, Consumer<StreamChannel> onOpen, Consumer<Throwable> onFailure) {
    session
        .open(new OnOpen(onOpen))
        .addListener(
            opened -> {
              if (!opened.isSuccess()) {
                onFailure.accept(opened.cause());
              }
            });
  }

  @Override
  public void channelActive(ChannelHandlerContext context) {
    context.pipeline().remove(this);
    action.accept((StreamChannel) context.channel());
  }
}
