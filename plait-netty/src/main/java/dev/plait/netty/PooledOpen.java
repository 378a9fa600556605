package dev.plait.netty;

import dev.plait.netty.support.LoopClock;
import dev.plait.pool.internal.Deadline;
import dev.plait.pool.internal.Lease;
import dev.plait.pool.internal.Pool;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.ChannelOption;
import io.netty.channel.ConnectTimeoutException;
import io.netty.util.concurrent.Future;
import io.netty.util.concurrent.Promise;
import java.nio.channels.ClosedChannelException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** One open on a pool, tried on one session after another. */
record PooledOpen(
    Pool<SessionHandler> pool,
    LoopClock clock,
    Deadline deadline,
    ChannelHandler handler,
    Promise<StreamChannel> result) {

  private static final Duration LONGEST = Duration.ofMillis(Integer.MAX_VALUE - 1);

  void attempt() {
    CompletableFuture<Lease<SessionHandler>> request = pool.acquire(deadline);
    result.addListener(done -> request.cancel(false));
    request.whenComplete(
        (lease, failure) -> {
          if (failure == null) {
            openOn(lease);
          } else {
            result.tryFailure(failure);
          }
        });
  }

  private void openOn(Lease<SessionHandler> lease) {
    Duration left = deadline.left(clock.now());
    int millis = left.isZero() || left.compareTo(LONGEST) > 0 ? 0 : (int) left.toMillis() + 1;
    Future<StreamChannel> opened =
        new StreamBootstrap(lease.session())
            .option(ChannelOption.CONNECT_TIMEOUT_MILLIS, millis)
            .handler(new HandOver())
            .open();
    result.addListener(
        done -> {
          if (done.isCancelled()) {
            opened.cancel(false);
          }
        });
    opened.addListener(
        done -> {
          if (done.isSuccess()) {
            lease.opened(opened.getNow().streamId());
          } else if (lease.failed(done.cause(), done.cause() instanceof ConnectTimeoutException)) {
            attempt();
          } else {
            result.tryFailure(done.cause());
          }
        });
  }

  /** Keeps the program's handler out of a stream until it is open, so that a retry is unseen. */
  private final class HandOver extends ChannelInboundHandlerAdapter {
    /** Netty reports here, and not to the caller, that a handler threw as it was added. */
    private @Nullable Throwable thrown;

    @Override
    public void exceptionCaught(ChannelHandlerContext ctx, Throwable cause) {
      thrown = cause;
      ctx.fireExceptionCaught(cause);
    }

    @Override
    public void channelActive(ChannelHandlerContext ctx) {
      StreamChannel stream = (StreamChannel) ctx.channel();
      try {
        ctx.pipeline().addLast(handler);
        ctx.fireChannelRegistered();
      } catch (RuntimeException e) {
        result.tryFailure(e);
      }
      if (!stream.isOpen()) {
        result.tryFailure(new ClosedChannelException().initCause(thrown));
      } else if (result.trySuccess(stream)) {
        ctx.fireChannelActive();
        ctx.pipeline().remove(this);
      } else {
        stream.reset();
      }
    }
  }
}
