package dev.plait.netty.parent;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.plait.netty.carrier.EndsOutput;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.socket.DuplexChannel;
import io.netty.handler.ssl.SslHandler;
import io.netty.util.concurrent.Future;
import java.time.Duration;

/** Ends the parent's output, and later the parent. {@code ctx} is the session's place in it. */
public final class ParentEnd {
  private ParentEnd() {}

  /** Returns false if the parent has no way to end its output alone. */
  public static boolean shutdownOutput(ChannelHandlerContext ctx) {
    for (ChannelHandler handler : ctx.pipeline().toMap().values()) {
      if (handler instanceof EndsOutput carrier) {
        return carrier.endOutput();
      }
    }
    if (!(ctx.channel() instanceof DuplexChannel duplex)) {
      return false;
    }
    SslHandler tls = ctx.pipeline().get(SslHandler.class);
    Future<?> notified = tls == null ? ctx.newSucceededFuture() : tls.closeOutbound();
    notified.addListener(done -> duplex.shutdownOutput());
    return true;
  }

  /**
   * Runs {@code closed} at least once. A handler below may have a farewell of its own, which must
   * not hold the close up for ever.
   */
  public static void close(ChannelHandlerContext ctx, Duration timeout, Runnable closed) {
    ChannelFuture closing = ctx.close();
    closing.addListener(done -> closed.run());
    if (!closing.isDone() && !ctx.executor().isShuttingDown()) {
      Channel parent = ctx.channel();
      Runnable force =
          () -> {
            parent.unsafe().close(parent.voidPromise());
            closed.run();
          };
      Future<?> timer = ctx.executor().schedule(force, timeout.toNanos(), NANOSECONDS);
      closing.addListener(done -> timer.cancel(false));
    }
  }
}
