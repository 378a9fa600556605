package dev.plait.netty.parent;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.plait.polling.Polling;
import io.netty.channel.EventLoop;

/**
 * Keeps the event loop from sleeping while {@link Polling} expects input at any moment. With a task
 * due, the loop looks at all its sockets without blocking, so no other channel is held up.
 */
public final class ParentPoller implements Runnable {
  private final EventLoop loop;
  private final Polling polling;
  private boolean wanted;
  private boolean scheduled;

  public ParentPoller(EventLoop loop, boolean enabled) {
    this.loop = loop;
    polling = new Polling(enabled);
  }

  /** The session has done all that it can, and waits from now. */
  public void start() {
    polling.stop();
    poll();
  }

  private void poll() {
    wanted = polling.tryAgain();
    if (wanted && !scheduled) {
      scheduled = true;
      loop.schedule(this, 0, NANOSECONDS);
    }
  }

  @Override
  public void run() {
    scheduled = false;
    if (wanted) {
      poll();
    }
  }

  public void inputArrived() {
    wanted = false;
    polling.inputArrived();
  }

  public void stop() {
    wanted = false;
    polling.stop();
  }
}
