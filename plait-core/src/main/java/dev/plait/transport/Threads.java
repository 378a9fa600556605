package dev.plait.transport;

import java.util.concurrent.ThreadFactory;
import org.jspecify.annotations.Nullable;

/** Starts the library's own threads: virtual where that is safe, daemons otherwise. */
public final class Threads {
  /** Before this release a virtual thread pins its carrier in a selector or a monitor. */
  private static final int FIRST_GOOD_RELEASE = 24;

  private static final @Nullable ThreadFactory VIRTUAL = findVirtualFactory();

  private Threads() {}

  public static Thread create(String name, boolean preferVirtual, Runnable task) {
    Thread thread = preferVirtual && VIRTUAL != null ? VIRTUAL.newThread(task) : new Thread(task);
    thread.setName(name);
    thread.setDaemon(true);
    return thread;
  }

  private static @Nullable ThreadFactory findVirtualFactory() {
    if (Runtime.version().feature() < FIRST_GOOD_RELEASE) {
      return null;
    }
    try {
      Object builder = Thread.class.getMethod("ofVirtual").invoke(null);
      return (ThreadFactory)
          Class.forName("java.lang.Thread$Builder").getMethod("factory").invoke(builder);
    } catch (ReflectiveOperationException e) {
      return null;
    }
  }
}
