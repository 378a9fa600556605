package dev.plait.cli.common;

import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/** Threads for code that blocks. */
public final class Threads {
  private static final int FIRST_WITH_VIRTUAL_THREADS = 21;
  private static final int MAX_PLATFORM_THREADS = 8192;
  private static final int IDLE_SECONDS = 5;
  private static final long STACK_SIZE = 256 * 1024;

  private Threads() {}

  /** Returns whether {@link #perTask} uses virtual threads. */
  public static boolean areVirtual() {
    return Runtime.version().feature() >= FIRST_WITH_VIRTUAL_THREADS;
  }

  /**
   * Returns an executor that starts every task at once, on a daemon thread. Without virtual threads
   * it rejects a task while 8,192 run.
   */
  public static ExecutorService perTask() {
    if (!areVirtual()) {
      return new ThreadPoolExecutor(
          0,
          MAX_PLATFORM_THREADS,
          IDLE_SECONDS,
          TimeUnit.SECONDS,
          new SynchronousQueue<>(),
          task -> daemon("cli-worker", task));
    }
    try {
      return (ExecutorService)
          Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("this runtime should have virtual threads", e);
    }
  }

  /** Returns a platform thread, not yet started, that does not keep the process alive. */
  public static Thread daemon(String name, Runnable task) {
    Thread thread = new Thread(null, task, name, STACK_SIZE);
    thread.setDaemon(true);
    return thread;
  }
}
