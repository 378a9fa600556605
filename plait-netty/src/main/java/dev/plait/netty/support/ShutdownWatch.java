package dev.plait.netty.support;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.netty.channel.Channel;
import io.netty.channel.EventLoop;
import io.netty.util.concurrent.Future;
import io.netty.util.concurrent.SingleThreadEventExecutor;
import org.jspecify.annotations.Nullable;

/**
 * Acts when an event loop shuts down. The loop closes its sockets then, but it does not know of
 * other channels. It does cancel its timers, whereas a busy loop may never run its shutdown hooks.
 */
public final class ShutdownWatch {
  private final Runnable action;
  private @Nullable Future<?> timer;

  public ShutdownWatch(Runnable action) {
    this.action = action;
  }

  /** Returns one that closes {@code channel} beneath its pipeline, as the loop would. */
  public static ShutdownWatch closing(Channel channel) {
    return new ShutdownWatch(() -> channel.unsafe().close(channel.unsafe().voidPromise()));
  }

  /** Call it on the loop. */
  public void start(EventLoop loop) {
    // An embedded channel's loop never shuts down, and cancels its timers at every close.
    if (loop instanceof SingleThreadEventExecutor) {
      timer = loop.schedule(() -> {}, Long.MAX_VALUE, NANOSECONDS);
      timer.addListener(this::cancelled);
    }
  }

  public void stop() {
    Future<?> unwanted = timer;
    timer = null;
    if (unwanted != null) {
      unwanted.cancel(false);
    }
  }

  private void cancelled(Future<?> which) {
    if (which.equals(timer)) {
      action.run();
    }
  }
}
