package dev.plait.driver.pump;

import dev.plait.driver.waiting.Monitor;
import dev.plait.threads.Clock;
import java.io.IOException;
import java.nio.channels.SelectableChannel;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.util.concurrent.Semaphore;
import org.jspecify.annotations.Nullable;

/**
 * Where a thread that fetches a session's input waits for it, to be woken by the kernel and not by
 * an I/O thread. A selector takes two descriptors, so only a few sessions have one at a time, and
 * only while they use it. Guarded by the session's lock, but for {@link #wakeUp}.
 */
final class OwnSelector {
  private static final Semaphore PERMITS = new Semaphore(4);
  private static final long KEEP_UNUSED = 100 * Clock.MILLISECOND;

  private final Monitor monitor;
  private final SelectableChannel channel;
  private volatile @Nullable Selector selector;
  private boolean inUse;
  private long usedAt;

  OwnSelector(Monitor monitor, SelectableChannel channel) {
    this.monitor = monitor;
    this.channel = channel;
  }

  /** Returns whether there is a selector to wait in, opening one if that is allowed. */
  boolean isAvailable() {
    if (selector == null && !monitor.isOver() && PERMITS.tryAcquire()) {
      open();
    }
    return selector != null && !inUse;
  }

  private void open() {
    try {
      usedAt = Clock.now();
      Selector opened = channel.provider().openSelector();
      selector = opened;
      channel.register(opened, SelectionKey.OP_READ);
    } catch (IOException e) {
      if (selector == null) {
        PERMITS.release();
      }
      close();
    }
  }

  /** Releases the lock for at most a millisecond, and returns whether there is input. */
  boolean awaitInput() {
    Selector open = selector;
    if (open == null) {
      return false;
    }
    inUse = true;
    monitor.unlock();
    try {
      return open.select(key -> {}, 1) > 0;
    } catch (IOException e) {
      return false;
    } finally {
      monitor.lock();
      inUse = false;
      usedAt = Clock.now();
      if (monitor.isOver()) {
        close();
      }
    }
  }

  void wakeUp() {
    Selector open = selector;
    if (open != null) {
      open.wakeup();
    }
  }

  long deadline() {
    return selector == null ? Clock.NEVER : usedAt + KEEP_UNUSED;
  }

  void tick(long now) {
    if (now >= deadline()) {
      usedAt = now;
      close();
    }
  }

  /** Closing would wait for a thread inside, so that is left to such a thread. */
  void close() {
    Selector open = selector;
    if (open == null || inUse) {
      return;
    }
    selector = null;
    try {
      open.close();
    } catch (IOException e) {
      // Nothing more can be done with it.
    } finally {
      PERMITS.release();
    }
  }
}
