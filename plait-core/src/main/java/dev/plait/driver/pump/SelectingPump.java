package dev.plait.driver.pump;

import static java.nio.channels.SelectionKey.OP_READ;
import static java.nio.channels.SelectionKey.OP_WRITE;

import dev.plait.driver.waiting.Monitor;
import dev.plait.polling.Polling;
import dev.plait.threads.Clock;
import dev.plait.threads.SharedThreads;
import dev.plait.threads.Task;
import dev.plait.transport.SocketBuffers;
import dev.plait.transport.Transport;
import java.io.IOException;
import java.nio.channels.SelectableChannel;
import java.nio.channels.spi.SelectorProvider;
import java.util.Objects;
import java.util.function.BooleanSupplier;

/**
 * Drives a socket channel from a shared I/O thread, with one read and one write in each turn.
 *
 * <p>One thread at a time <i>has the socket</i>. Besides the I/O thread that may be a caller, in
 * two short cuts that save a hand-off: any caller may send what it has just written, and a {@link
 * LoneCaller} may poll for its answer. A caller never sleeps while it has the socket, and the I/O
 * thread does whatever callers leave undone, so neither short cut is needed for correctness.
 */
final class SelectingPump extends SeatedPump {
  /** A caller that keeps writing small pieces without waiting is better served by gathering. */
  private static final int MAX_SMALL_WRITES = 3;

  private static final int SMALL_WRITE = 16 * 1024;

  /** This much output is worth a system call whoever makes it. */
  private static final int FULL_WRITE = 64 * 1024;

  private enum User {
    NOBODY,
    IO_THREAD,
    CALLER,
    HANDSHAKE
  }

  /**
   * Another library's channel may close if its user is interrupted, even though it never blocks.
   */
  private final boolean suitsCallers;

  private final SocketIo io;
  private final LoneCaller lone = new LoneCaller();

  /** Used by the caller that has the socket. */
  private final Polling polling;

  private User user = User.NOBODY;

  /** What the I/O thread is waiting for. */
  private int interest;

  /** What the handshake waits for. A client speaks first, and a server finds that it need not. */
  private int handshakeAwaits = OP_WRITE;

  /** Whether the I/O thread found the socket ready but in use. It then goes before any caller. */
  private boolean turnedAway;

  private int smallWrites;

  SelectingPump(Monitor monitor, Transport transport, SharedThreads.Share share) {
    super(monitor, transport, share);
    SelectableChannel channel = Objects.requireNonNull(transport.selectable());
    suitsCallers = channel.provider().equals(SelectorProvider.provider());
    io = new SocketIo(monitor, transport);
    polling = new Polling(engine.config().busyPoll());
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
    lone.tick(now);
    turnedAway = user == User.CALLER && (ready != 0 || turnedAway) && !lone.hasInput();
    if ((ready & OP_WRITE) != 0 && user == User.NOBODY) {
      io.socketHasRoom();
    }
    if (user != User.NOBODY) {
      tick(now);
    } else if (handshake != null && handshake.isPending()) {
      tick(now);
      shakeHandsIf(ready != 0, handshake);
    } else {
      exchange((ready & OP_READ) != 0);
    }
    interest = wantedInterest();
    seat.setInterest(interest);
  }

  private void shakeHandsIf(boolean ready, Handshake pending) {
    if (ready) {
      user = User.HANDSHAKE;
      threads.handshakes.execute(new Task(() -> shakeHands(pending)));
    }
  }

  private void shakeHands(Handshake pending) {
    int awaited = monitor.get(monitor::isOver) ? 0 : pending.step();
    monitor.run(
        () -> {
          handshakeAwaits = awaited;
          user = User.NOBODY;
        });
  }

  private void exchange(boolean readable) {
    user = User.IO_THREAD;
    try {
      if ((readable && !lone.hasInput()) || io.holdsInput()) {
        receive();
      }
      seat.suggestPolling(engine.config().busyPoll() && !lone.hasInput());
      tick(Clock.now());
      if (shouldSend()) {
        io.send();
      }
      if (io.mustShutOutput() && !monitor.isOver()) {
        io.shutOutput();
      }
    } finally {
      user = User.NOBODY;
    }
  }

  private boolean receive() {
    boolean arrived = io.receive();
    smallWrites = arrived ? 0 : smallWrites;
    return arrived;
  }

  private boolean shouldSend() {
    return io.canSend()
        && (monitor.waiters.gatheringUntil() == 0 || engine.bytesUnsent() >= FULL_WRITE);
  }

  private int wantedInterest() {
    if (turnedAway || user == User.HANDSHAKE) {
      return 0;
    } else if (isShakingHands()) {
      return handshakeAwaits;
    }
    return io.interest() & (lone.hasInput() ? OP_WRITE : OP_READ | OP_WRITE);
  }

  @Override
  boolean hasWork() {
    if (user == User.CALLER) {
      // This is asked again when the caller is done.
      return false;
    }
    boolean mayExchange = user == User.NOBODY && !isShakingHands();
    return monitor.isOver()
        || turnedAway
        || (wantedInterest() & ~interest) != 0
        || (mayExchange && (shouldSend() || io.holdsInput() || io.mustShutOutput()));
  }

  @Override
  long deadline() {
    if (monitor.isOver()) {
      return Clock.NEVER;
    }
    long gathering = monitor.waiters.gatheringUntil();
    // While the I/O thread still watches for input, it need not watch the lone caller.
    long look = (interest & OP_READ) == 0 ? lone.deadline() : Clock.NEVER;
    return Math.min(Math.min(super.deadline(), look), gathering == 0 ? Clock.NEVER : gathering);
  }

  @Override
  boolean windDown() {
    if (user == User.CALLER) {
      return false;
    }
    io.release();
    monitor.unlock();
    try {
      closeTransport();
    } finally {
      monitor.lock();
    }
    return true;
  }

  @Override
  public void sendFromCaller() {
    boolean worthACall = smallWrites < MAX_SMALL_WRITES || engine.bytesUnsent() >= FULL_WRITE;
    if (worthACall && shouldSend() && (!isDue() || lone.hasInput()) && takeSocket()) {
      try {
        int count = io.send();
        smallWrites = count >= SMALL_WRITE ? 0 : smallWrites + Integer.signum(count);
        monitor.dispatch();
      } catch (RuntimeException e) {
        monitor.crash(e);
      } finally {
        user = User.NOBODY;
      }
    }
  }

  @Override
  public void receiveForCaller(long calledAt, BooleanSupplier isOver) {
    if (!lone.called(Thread.currentThread(), calledAt)
        || (isOver.getAsBoolean() && lone.hasReadLately(calledAt))) {
      return;
    }
    if (takeSocket()) {
      try {
        poll(calledAt, isOver);
      } catch (RuntimeException e) {
        monitor.crash(e);
      } finally {
        polling.stop();
        user = User.NOBODY;
      }
    }
    if (!isOver.getAsBoolean()) {
      lone.sleeps();
    }
  }

  private void poll(long calledAt, BooleanSupplier isOver) {
    lone.reads(calledAt);
    boolean goOn = true;
    while (goOn) {
      boolean arrived = receive();
      if (arrived) {
        polling.inputArrived();
      }
      monitor.dispatch();
      if (shouldSend()) {
        io.send();
        monitor.dispatch();
      }
      goOn =
          !isOver.getAsBoolean()
              && lone.hasInput()
              && !monitor.isOver()
              && Clock.now() - calledAt < LoneCaller.QUICK
              && (arrived || polling.tryAgain());
    }
  }

  private boolean takeSocket() {
    if (!suitsCallers
        || user != User.NOBODY
        || turnedAway
        || isShakingHands()
        || monitor.isOver()
        || !SocketBuffers.arePlentiful()) {
      return false;
    }
    user = User.CALLER;
    return true;
  }
}
