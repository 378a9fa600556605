package dev.plait.cli.tunnel;

import dev.plait.error.StreamResetException;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import java.util.function.Consumer;

/** Notices the reset by which a server refuses a stream that has no header to say why. */
final class UnreachableTarget extends ChannelInboundHandlerAdapter {
  static final long CODE = 1;

  private final Consumer<Throwable> onRefusal;

  UnreachableTarget(Consumer<Throwable> onRefusal) {
    this.onRefusal = onRefusal;
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    if (cause instanceof StreamResetException reset && reset.code() == CODE) {
      onRefusal.accept(Refusal.failed("the server cannot reach its --target; its log says why"));
    }
    context.fireExceptionCaught(cause);
  }
}
