package dev.plait.driver.pump;

import static java.nio.channels.SelectionKey.OP_READ;
import static java.nio.channels.SelectionKey.OP_WRITE;

import dev.plait.driver.pump.SharedSocket.User;
import dev.plait.driver.waiting.Monitor;
import dev.plait.driver.waiting.Wait;
import dev.plait.threads.Clock;
import dev.plait.threads.SharedThreads;
import dev.plait.threads.Task;
import dev.plait.transport.Transport;
import java.io.IOException;

/**
 * Drives a socket channel from a shared I/O thread, with one read and one write in each turn. It
 * does whatever the {@link ShortCuts} leave undone.
 */
final class SelectingPump extends SeatedPump {
  private final SharedSocket socket;
  private final SocketIo io;
  private final ShortCuts shortCuts;

  /** What the I/O thread is waiting for. */
  private int interest;

  /** What the handshake waits for. A client speaks first, and a server finds that it need not. */
  private int handshakeAwaits = OP_WRITE;

  SelectingPump(Monitor monitor, Transport transport, SharedThreads.Share share) {
    super(monitor, transport, share);
    socket = new SharedSocket(monitor, transport);
    io = socket.io;
    shortCuts = new ShortCuts(monitor, socket, threads.threads);
  }

  @Override
  void startThreads() {
    if (handshake != null) {
      threads.handshakes.start();
    }
  }

  @Override
  void work(int ready) throws IOException {
    long now = Clock.now();
    shortCuts.tick(now);
    boolean readable = (ready & OP_READ) != 0 && !shortCuts.haveInput();
    boolean writable = (ready & OP_WRITE) != 0;
    socket.turnedAway = socket.user == User.BORROWER && (readable || writable || socket.turnedAway);
    if (socket.user != User.NOBODY) {
      tick(now);
    } else if (handshake != null && handshake.isPending()) {
      tick(now);
      shakeHandsIf(ready != 0, handshake);
    } else {
      exchange(readable, writable);
    }
    interest = wantedInterest();
    seat.setInterest(interest);
  }

  private void shakeHandsIf(boolean ready, Handshake pending) {
    if (ready) {
      socket.user = User.HANDSHAKE;
      threads.handshakes.execute(new Task(() -> shakeHands(pending)));
    }
  }

  private void shakeHands(Handshake pending) {
    int awaited = monitor.get(monitor::isOver) ? 0 : pending.step();
    monitor.run(
        () -> {
          handshakeAwaits = awaited;
          socket.user = User.NOBODY;
        });
  }

  private void exchange(boolean readable, boolean writable) {
    socket.secured();
    socket.user = User.IO_THREAD;
    try {
      if (writable) {
        io.socketHasRoom();
      }
      if (readable || holdsInput()) {
        socket.receive();
      }
      tick(Clock.now());
      if (shouldSend()) {
        io.send();
      }
      if (io.mustShutOutput() && !monitor.isOver()) {
        io.shutOutput();
      }
    } finally {
      socket.user = User.NOBODY;
    }
  }

  private boolean holdsInput() {
    return io.holdsInput() && !shortCuts.deputy.isOnDuty();
  }

  private boolean shouldSend() {
    return !shortCuts.deputy.isOnDuty() && socket.shouldSend();
  }

  private int wantedInterest() {
    if (socket.turnedAway || socket.user == User.HANDSHAKE) {
      return 0;
    } else if (isShakingHands()) {
      return handshakeAwaits;
    }
    return io.interest() & (shortCuts.haveInput() ? OP_WRITE : OP_READ | OP_WRITE);
  }

  @Override
  boolean hasWork() {
    if (socket.user == User.BORROWER) {
      // This is asked again when the borrower is done.
      return false;
    }
    boolean mayExchange = socket.user == User.NOBODY && !isShakingHands();
    return monitor.isOver()
        || socket.turnedAway
        || (wantedInterest() & ~interest) != 0
        || (mayExchange
            && ((shouldSend() && !shortCuts.isOutputHeld())
                || holdsInput()
                || io.mustShutOutput()));
  }

  @Override
  long deadline() {
    if (monitor.isOver()) {
      return Clock.NEVER;
    }
    long deadline = Math.min(super.deadline(), socket.ownSelector.deadline());
    long gathering = monitor.waiters.gatheringUntil();
    if (gathering != 0 && !shortCuts.deputy.isOnDuty()) {
      deadline = Math.min(deadline, gathering);
    }
    // While the I/O thread still watches for input, it need not watch a lone caller.
    boolean relies = (interest & OP_READ) == 0 || shortCuts.deputy.isOnDuty() || io.holdsOutput();
    return relies ? Math.min(deadline, shortCuts.deadline()) : deadline;
  }

  @Override
  boolean windDown() {
    if (socket.user == User.BORROWER) {
      return false;
    }
    io.release();
    socket.ownSelector.close();
    monitor.unlock();
    try {
      closeTransport();
    } finally {
      monitor.lock();
    }
    return true;
  }

  @Override
  public boolean needsWaking() {
    // Each call asks this, so it pays to skip the rest while a look is sure to come soon.
    long soon = shortCuts.deputy.isAwake() ? shortCuts.deputy.deadline() : socket.gatheringUntil();
    if (soon != 0 && looksBy(soon) && !monitor.isOver() && !socket.turnedAway) {
      return false;
    }
    boolean deputy = shortCuts.deputy.needsWaking();
    return super.needsWaking() || deputy;
  }

  @Override
  public void wake() {
    shortCuts.deputy.wakeIfNeeded();
    super.wake();
  }

  @Override
  public void sendFromCaller() {
    boolean othersWill =
        shortCuts.haveInput() ? shortCuts.deputy.isAwake() : isDue() || shortCuts.crowd.exists();
    if (!othersWill) {
      shortCuts.send();
    }
  }

  @Override
  public void waveHasRun() {
    if (shortCuts.deputy.isAwake()) {
      shortCuts.deputy.waveHasRun();
    } else {
      sendFromCaller();
    }
  }

  @Override
  public void beforeWaiting(Wait wait) {
    shortCuts.beforeWaiting(wait);
  }
}
