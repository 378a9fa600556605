package dev.plait.driver.pump;

import dev.plait.driver.waiting.Monitor;
import dev.plait.threads.Clock;
import dev.plait.threads.Threads;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * A virtual thread that takes the I/O thread's turns while many virtual threads keep a session
 * busy. It wakes them at a fraction of the cost, and its write queues up behind them, so that one
 * system call carries all their frames. Guarded by the session's lock.
 *
 * <p>It leaves when the session falls quiet. If it gets no carrier, the I/O thread relieves it.
 */
final class Deputy {
  /** How long it may go without taking a turn. */
  private static final long PATIENCE = 10 * Clock.MILLISECOND;

  private final Monitor monitor;
  private final SharedSocket socket;
  private final Crowd crowd;
  private final Threads threads;
  private @Nullable Thread thread;
  private boolean onDuty;
  private boolean selecting;
  private volatile boolean toBeWoken;
  private long turnAt;

  Deputy(Monitor monitor, SharedSocket socket, Crowd crowd, Threads threads) {
    this.monitor = monitor;
    this.socket = socket;
    this.crowd = crowd;
    this.threads = threads;
  }

  /** Starts one, unless there is one or none is allowed. */
  void summon() {
    if (thread == null
        && threads.allowsVirtual()
        && socket.isLendable()
        && socket.ownSelector.isAvailable()) {
      thread = Threads.startVirtual("plait-deputy", () -> monitor.run(this::serve));
    }
  }

  boolean isOnDuty() {
    return onDuty;
  }

  /** Whether it is sure to look for output before it next sleeps. */
  boolean isAwake() {
    return onDuty && !selecting;
  }

  void relieve() {
    onDuty = false;
    crowd.disperse();
  }

  long deadline() {
    return onDuty ? turnAt + PATIENCE : Clock.NEVER;
  }

  void tick(long now) {
    if (now >= deadline()) {
      relieve();
    }
  }

  boolean needsWaking() {
    boolean needed = selecting && (!onDuty || monitor.isOver() || socket.shouldSend());
    if (needed) {
      selecting = false;
      toBeWoken = true;
    }
    return needed;
  }

  /** Called without the lock. */
  void wakeIfNeeded() {
    if (toBeWoken) {
      toBeWoken = false;
      socket.ownSelector.wakeUp();
    }
  }

  void waveHasRun() {
    LockSupport.unpark(thread);
  }

  private void serve() {
    onDuty = crowd.exists();
    turnAt = Clock.now();
    try {
      while (onDuty && !crowd.isQuiet(turnAt) && socket.isLendable()) {
        takeTurn();
        turnAt = Clock.now();
      }
    } finally {
      socket.polling.stop();
      thread = null;
      relieve();
    }
  }

  @SuppressWarnings("ThreadPriorityCheck") // It must not poll at the cost of its callers.
  private void takeTurn() {
    socket.borrowToReceive();
    long gathering = monitor.waiters.gatheringUntil();
    if (gathering != 0) {
      withoutLock(() -> LockSupport.parkNanos(this, gathering - Clock.now()));
    }
    monitor.tick(Clock.now());
    socket.borrowToSend();
    if (socket.io.holdsInput()
        || socket.io.canSend()
        || !socket.isFree()
        || socket.polling.tryAgain()) {
      withoutLock(Thread::yield);
    } else if (socket.awaitsOnlyInput() && socket.ownSelector.isAvailable()) {
      selecting = true;
      socket.ownSelector.awaitInput();
      selecting = false;
    } else {
      relieve();
    }
  }

  private void withoutLock(Runnable action) {
    monitor.unlock();
    try {
      action.run();
    } finally {
      monitor.lock();
    }
  }
}
