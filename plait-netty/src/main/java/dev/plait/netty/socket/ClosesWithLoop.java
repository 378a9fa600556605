package dev.plait.netty.socket;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.netty.channel.Channel;
import io.netty.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/**
 * An event loop that shuts down closes its sockets, but it does not know of other channels. It does
 * cancel its timers first of all, whereas a busy loop may never run its shutdown hooks.
 */
public final class ClosesWithLoop {
  private final Channel channel;
  private @Nullable Future<?> timer;

  public ClosesWithLoop(Channel channel) {
    this.channel = channel;
  }

  public void register() {
    timer = channel.eventLoop().schedule(() -> {}, Long.MAX_VALUE, NANOSECONDS);
    timer.addListener(this::cancelled);
  }

  public void deregister() {
    Future<?> unwanted = timer;
    timer = null;
    if (unwanted != null) {
      unwanted.cancel(false);
    }
  }

  private void cancelled(Future<?> which) {
    if (which.equals(timer)) {
      channel.unsafe().close(channel.unsafe().voidPromise());
    }
  }
}
