package dev.plait.netty.support;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.netty.channel.EventLoop;
import io.netty.util.concurrent.Future;
import org.jspecify.annotations.Nullable;

/**
 * Gives a session its turns on the event loop. Whatever gives the engine work calls {@link #wake},
 * and one turn then serves them all. Each turn ends with {@link #again} or {@link #sleep}.
 */
public final class Turns {
  private final EventLoop loop;
  private final LoopClock clock;
  private final Runnable turn;

  /** A turn is queued or running, and will see any new work. */
  private boolean awake;

  private @Nullable Future<?> timer;
  private long timerDueAt;

  public Turns(EventLoop loop, Runnable turn) {
    this.loop = loop;
    this.turn = turn;
    clock = new LoopClock(loop);
  }

  public long now() {
    return clock.now();
  }

  public void wake() {
    if (!awake && !loop.isShutdown()) {
      awake = true;
      loop.execute(turn);
    }
  }

  /** Like {@link #wake}, but also on a loop whose shutdown has dropped a scheduled turn. */
  public void wakeForTheEnd() {
    awake &= !loop.isShuttingDown();
    wake();
  }

  public void again() {
    awake = true;
    if (loop.isShuttingDown()) {
      loop.execute(turn);
    } else {
      // Unlike a plain task, this lets the loop read its sockets first.
      loop.schedule(turn, 0, NANOSECONDS);
    }
  }

  /** Waits for {@link #wake}, or for {@code wait} unless that is {@code Long.MAX_VALUE}. */
  public void sleep(long now, long wait) {
    awake = false;
    if (wait != Long.MAX_VALUE && (timer == null || now + wait - timerDueAt < 0)) {
      cancelTimer();
      timerDueAt = now + wait;
      timer = loop.schedule(this::timerFired, wait, NANOSECONDS);
    }
  }

  private void timerFired() {
    timer = null;
    wake();
  }

  public void cancelTimer() {
    if (timer != null) {
      timer.cancel(false);
      timer = null;
    }
  }
}
