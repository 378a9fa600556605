package dev.plait.netty.socket;

import dev.plait.netty.support.Tasks;
import io.netty.channel.Channel;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Stands in for a selector: has a channel served in a task of its own, so that no handler is
 * re-entered, on whichever event loop it has by then. Thread-safe.
 */
public final class Wakeup implements Runnable {
  private final Channel channel;
  private final Runnable serve;
  private final AtomicBoolean due = new AtomicBoolean();

  public Wakeup(Channel channel, Runnable serve) {
    this.channel = channel;
    this.serve = serve;
  }

  @Override
  public void run() {
    if (channel.isRegistered() && due.compareAndSet(false, true)) {
      Tasks.later(channel.eventLoop(), this::serve);
    }
  }

  /** Makes up for the calls that came while there was no event loop to tell. */
  public void registering() {
    Tasks.later(channel.eventLoop(), this::serve);
  }

  private void serve() {
    due.set(false);
    if (channel.isRegistered() && channel.eventLoop().inEventLoop()) {
      serve.run();
    } else {
      run();
    }
  }
}
