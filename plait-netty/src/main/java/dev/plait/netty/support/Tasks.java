package dev.plait.netty.support;

import io.netty.util.concurrent.EventExecutor;
import java.util.concurrent.RejectedExecutionException;

/** Hands work to an event loop that may have shut down. Each method returns false if it has. */
public final class Tasks {
  private Tasks() {}

  /** Runs {@code task} at once if this is the loop's thread. */
  public static boolean run(EventExecutor loop, Runnable task) {
    if (!loop.inEventLoop()) {
      return later(loop, task);
    }
    task.run();
    return true;
  }

  public static boolean later(EventExecutor loop, Runnable task) {
    try {
      loop.execute(task);
      return true;
    } catch (RejectedExecutionException e) {
      return false;
    }
  }
}
