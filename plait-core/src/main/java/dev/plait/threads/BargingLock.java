package dev.plait.threads;

import java.util.concurrent.locks.AbstractQueuedSynchronizer;

/**
 * A lock that a waiting virtual thread cannot jam. The JDK's locks wake only the first thread in
 * line. If that is a virtual thread with no carrier to run on, all behind it wait with it, though
 * the lock is free. Here virtual threads have a line of their own. It is not reentrant.
 */
public final class BargingLock extends AbstractQueuedSynchronizer {
  private static final long serialVersionUID = 1L;

  /**
   * The lock is mostly held for less time than it takes a virtual thread to give up its carrier.
   */
  private static final int SPINS = Runtime.getRuntime().availableProcessors() > 1 ? 64 : 0;

  private final VirtualLine virtualLine = new VirtualLine();

  public void lock() {
    if (!compareAndSetState(0, 1)) {
      lockContended(Threads.isVirtual(Thread.currentThread()) ? virtualLine : this);
    }
  }

  /** For a thread that others depend on: if it is virtual, it does not give up its carrier. */
  public void lockPromptly() {
    if (Threads.isVirtual(Thread.currentThread())) {
      spin(Long.MAX_VALUE);
    } else {
      lock();
    }
  }

  public void unlock() {
    release(1);
    virtualLine.release(1);
  }

  private void lockContended(AbstractQueuedSynchronizer line) {
    try {
      if (line == this || !spin(SPINS)) {
        line.acquire(1);
      }
    } catch (OutOfMemoryError e) {
      // Standing in line takes memory, and the lock is needed to report that there is none.
      spin(Long.MAX_VALUE);
    }
  }

  private boolean spin(long tries) {
    for (long i = 0; i < tries; i++) {
      if (tryAcquire(1)) {
        return true;
      }
      Thread.onSpinWait();
    }
    return false;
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

  private final class VirtualLine extends AbstractQueuedSynchronizer {
    private static final long serialVersionUID = 1L;

    @Override
    protected boolean tryAcquire(int unused) {
      return BargingLock.this.tryAcquire(1);
    }

    @Override
    protected boolean tryRelease(int unused) {
      return true;
    }
  }
}
