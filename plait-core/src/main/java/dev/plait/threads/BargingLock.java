package dev.plait.threads;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.concurrent.locks.AbstractQueuedSynchronizer;

/**
 * A lock that a waiting virtual thread cannot jam. The JDK's locks wake only the first thread in
 * line. If that is a virtual thread with no carrier to run on, all behind it wait with it, though
 * the lock is free. Here each looks again every millisecond. It is not reentrant.
 */
public final class BargingLock extends AbstractQueuedSynchronizer {
  private static final long serialVersionUID = 1L;

  /** The lock is mostly held for less time than it takes to park. */
  private static final int SPINS = Runtime.getRuntime().availableProcessors() > 1 ? 64 : 0;

  private static final MethodHandle IS_VIRTUAL = findIsVirtual();

  public void lock() {
    if (!compareAndSetState(0, 1)) {
      lockContended();
    }
  }

  /** For a thread that others depend on: if it is virtual, it does not give up its carrier. */
  public void lockPromptly() {
    while (!tryAcquire(1)) {
      if (!isVirtual(Thread.currentThread())) {
        lockContended();
        return;
      }
      Thread.onSpinWait();
    }
  }

  public void unlock() {
    release(1);
  }

  private void lockContended() {
    for (int i = 0; i < SPINS; i++) {
      Thread.onSpinWait();
      if (tryAcquire(1)) {
        return;
      }
    }
    boolean interrupted = false;
    for (boolean locked = false; !locked; ) {
      try {
        locked = tryAcquireNanos(1, Clock.MILLISECOND);
      } catch (InterruptedException e) {
        interrupted = true;
      } catch (OutOfMemoryError e) {
        // Standing in line takes memory, and the lock is needed to report that there is none.
        locked = tryAcquire(1);
      }
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }

  @Override
  protected boolean tryAcquire(int unused) {
    return getState() == 0 && compareAndSetState(0, 1);
  }

  @Override
  protected boolean tryRelease(int unused) {
    setState(0);
    return true;
  }

  private static boolean isVirtual(Thread thread) {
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
