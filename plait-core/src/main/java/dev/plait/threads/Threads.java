package dev.plait.threads;

import java.io.IOException;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.security.AccessController;
import java.security.PrivilegedAction;
import java.util.Objects;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadFactory;
import org.jspecify.annotations.Nullable;

/**
 * Makes the library's threads. They are platform threads, because a virtual one stands still while
 * the program's own keep every carrier busy.
 *
 * @param factory the program's, if it has given one
 */
public record Threads(@Nullable ThreadFactory factory) {
  public static final Threads DEFAULT = new Threads(null);

  /** Before this release a new thread keeps the class loaders of all code on its maker's stack. */
  private static final int FIRST_WITHOUT_ACCESS_CONTROL = 24;

  /** Before this release a virtual thread keeps its carrier while it waits in a selector. */
  private static final int FIRST_WITHOUT_PINNING = 24;

  private static final @Nullable ThreadFactory VIRTUAL = findVirtualFactory();
  private static final MethodHandle IS_VIRTUAL = findIsVirtual();

  /** Returns a thread that has not been started. */
  @SuppressWarnings("removal")
  public Thread create(String name, Runnable task) {
    if (factory != null) {
      Thread thread = factory.newThread(task);
      if (thread == null) {
        throw new RejectedExecutionException("the thread factory gave no thread for " + name);
      }
      return thread;
    }
    return Runtime.version().feature() < FIRST_WITHOUT_ACCESS_CONTROL
        ? AccessController.doPrivileged((PrivilegedAction<Thread>) () -> orphan(name, task))
        : orphan(name, task);
  }

  /** Starts a thread, or says why none can be had. */
  public void start(String name, Runnable task) throws IOException {
    try {
      create(name, task).start();
    } catch (RuntimeException | Error e) {
      throw new IOException("the thread " + name + " could not start: " + e, e);
    }
  }

  /** Whether a virtual thread may lend a hand. Not if the program makes all threads itself. */
  public boolean allowsVirtual() {
    return factory == null && VIRTUAL != null;
  }

  /** Starts a virtual thread, which nothing may depend on, since it may never get a carrier. */
  public static Thread startVirtual(String name, Runnable task) {
    Thread thread = Objects.requireNonNull(VIRTUAL).newThread(task);
    thread.setName(name);
    thread.start();
    return thread;
  }

  private static @Nullable ThreadFactory findVirtualFactory() {
    if (Runtime.version().feature() < FIRST_WITHOUT_PINNING) {
      return null;
    }
    try {
      Class<?> type = Class.forName("java.lang.Thread$Builder");
      Object builder = Thread.class.getMethod("ofVirtual").invoke(null);
      type.getMethod("inheritInheritableThreadLocals", boolean.class).invoke(builder, false);
      return (ThreadFactory) type.getMethod("factory").invoke(builder);
    } catch (ReflectiveOperationException e) {
      return null;
    }
  }

  /** A shared thread outlives whoever happened to need it first, and so inherits nothing. */
  @SuppressWarnings("ThreadPriorityCheck")
  private static Thread orphan(String name, Runnable task) {
    ThreadGroup root = Thread.currentThread().getThreadGroup();
    while (root.getParent() != null) {
      root = root.getParent();
    }
    Thread thread = new Thread(root, task, name, 0, false);
    thread.setContextClassLoader(ClassLoader.getSystemClassLoader());
    thread.setPriority(Thread.NORM_PRIORITY);
    thread.setDaemon(true);
    return thread;
  }

  /** Passes on a failure of the program's code that no caller is there to catch. */
  public static void report(Throwable failure) {
    Thread thread = Thread.currentThread();
    try {
      thread.getUncaughtExceptionHandler().uncaughtException(thread, failure);
    } catch (RuntimeException | Error e) {
      // The JVM ignores a handler's own failure too.
    }
  }

  public static boolean isVirtual(Thread thread) {
    try {
      return (boolean) IS_VIRTUAL.invokeExact(thread);
    } catch (Throwable e) {
      return false;
    }
  }

  private static MethodHandle findIsVirtual() {
    try {
      return MethodHandles.publicLookup()
          .findVirtual(Thread.class, "isVirtual", MethodType.methodType(boolean.class));
    } catch (ReflectiveOperationException e) {
      return MethodHandles.empty(MethodType.methodType(boolean.class, Thread.class));
    }
  }
}
