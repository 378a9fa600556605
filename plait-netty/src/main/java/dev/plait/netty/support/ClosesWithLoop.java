package dev.plait.netty.support;

import io.netty.channel.Channel;
import io.netty.util.concurrent.SingleThreadEventExecutor;

/** An event loop that shuts down closes its sockets, but it does not know of other channels. */
public final class ClosesWithLoop implements Runnable {
  private final Channel channel;

  public ClosesWithLoop(Channel channel) {
    this.channel = channel;
  }

  public void register() {
    if (channel.eventLoop() instanceof SingleThreadEventExecutor loop) {
      loop.addShutdownHook(this);
    }
  }

  public void deregister() {
    if (channel.eventLoop() instanceof SingleThreadEventExecutor loop) {
      loop.removeShutdownHook(this);
    }
  }

  @Override
  public void run() {
    channel.unsafe().close(channel.unsafe().voidPromise());
  }
}
