package dev.plait.driver.pump;

import dev.plait.driver.waiting.Monitor;
import dev.plait.driver.waiting.Wait;
import dev.plait.threads.Clock;
import dev.plait.threads.Threads;

/**
 * Lets a busy session's input be fetched by a thread that is nearer to its callers than the I/O
 * thread is: a {@link LoneCaller}, or a {@link Deputy}. The I/O thread does not watch for input
 * meanwhile, but takes over if they stop, so correctness never rests on them. Guarded by the
 * session's lock.
 */
final class ShortCuts {
  final Crowd crowd = new Crowd();
  final Deputy deputy;

  private final Monitor monitor;
  private final SharedSocket socket;
  private final LoneCaller lone = new LoneCaller();

  ShortCuts(Monitor monitor, SharedSocket socket, Threads threads) {
    this.monitor = monitor;
    this.socket = socket;
    deputy = new Deputy(monitor, socket, crowd, threads);
  }

  boolean haveInput() {
    return lone.hasInput() || deputy.isOnDuty();
  }

  /** Returns when the I/O thread must look whether they still fetch input. */
  long deadline() {
    return Math.min(lone.deadline(), deputy.deadline());
  }

  void tick(long now) {
    lone.tick(now);
    deputy.tick(now);
    socket.ownSelector.tick(now);
  }

  /** Sends the current thread's output. A lone caller's large writes share a system call. */
  void send() {
    if (!lone.isStreaming(Thread.currentThread()) || !socket.isFree() || !socket.isLendable()) {
      lone.wrote(socket.borrowToSendOwn());
      return;
    }
    int count = socket.io.hold();
    monitor.dispatch();
    lone.wrote(count);
    if (!lone.isStreaming(Thread.currentThread())
        || !socket.io.hasRoomFor(count)
        || socket.io.canSend()) {
      socket.borrowToSend();
    }
  }

  /** Whether the only output is the lone caller's, which its next call will send. */
  boolean isOutputHeld() {
    return lone.hasInput() && !socket.io.canSend();
  }

  /** The current thread is about to wait. If it is the lone caller, it fetches its own input. */
  void beforeWaiting(Wait wait) {
    Thread caller = Thread.currentThread();
    if (wait.isCalledAway()) {
      lone.calledAway();
      return;
    }
    if (!lone.wasLast(caller)) {
      crowd.anotherWaits(wait.beganAt());
      if (crowd.exists() && Threads.isVirtual(caller)) {
        deputy.summon();
      }
    } else if (crowd.isQuiet(wait.beganAt())) {
      crowd.disperse();
    }
    if (lone.called(caller, wait.beganAt())) {
      deputy.relieve();
      if (!(wait.isOver() && lone.hasReadLately(wait.beganAt())) && socket.isLendable()) {
        fetchInput(wait);
      }
    }
  }

  private void fetchInput(Wait wait) {
    lone.reads(wait.beganAt());
    try {
      boolean goOn = true;
      while (goOn) {
        boolean arrived = socket.borrowToReceive();
        if (!wait.isOver() || socket.io.canSend()) {
          socket.borrowToSend();
        }
        goOn = mayGoOn(wait) && (arrived || socket.polling.tryAgain() || awaitInput(wait));
      }
    } finally {
      socket.polling.stopPolling();
    }
    if (wait.isCalledAway()) {
      lone.calledAway();
    } else if (!wait.isOver()) {
      lone.sleeps();
    }
  }

  private boolean mayGoOn(Wait wait) {
    return !wait.isOver()
        && !wait.isCalledAway()
        && lone.hasInput()
        && socket.isFree()
        && socket.isLendable()
        && Clock.now() - wait.beganAt() < LoneCaller.QUICK;
  }

  private boolean awaitInput(Wait wait) {
    if (!socket.awaitsOnlyInput() || !socket.ownSelector.isAvailable()) {
      return false;
    }
    wait.wakeWith(socket.ownSelector::wakeUp);
    try {
      return !wait.isCalledAway() && socket.ownSelector.awaitInput();
    } finally {
      wait.wakeWith(null);
    }
  }
}
