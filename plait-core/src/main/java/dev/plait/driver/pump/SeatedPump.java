package dev.plait.driver.pump;

import dev.plait.driver.waiting.Monitor;
import dev.plait.driver.waiting.Pump;
import dev.plait.engine.Engine;
import dev.plait.threads.Clock;
import dev.plait.threads.IoLoop;
import dev.plait.threads.SharedThreads;
import dev.plait.transport.TlsTransport;
import dev.plait.transport.Transport;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What both pumps share: a seat on an I/O thread, which keeps the session's time and sees it to its
 * end. Guarded by the session's lock.
 */
abstract class SeatedPump implements Pump, IoLoop.Member {
  final Monitor monitor;
  final Engine engine;
  final Transport transport;
  final SharedThreads threads;
  final IoLoop.Seat seat;
  final @Nullable Handshake handshake;
  final Ending ending;

  /** Whether the I/O thread is sure to look at everything before it next sleeps. */
  private volatile boolean due = true;

  private long alarm = Clock.NEVER;

  SeatedPump(Monitor monitor, Transport transport, SharedThreads.Share share) {
    this.monitor = monitor;
    this.transport = transport;
    engine = monitor.engine;
    threads = share.shared();
    seat = share.seat(this);
    handshake = transport instanceof TlsTransport tls ? new Handshake(monitor, tls) : null;
    ending = new Ending(monitor, share);
  }

  /** Starts the threads that it needs beside the I/O thread. */
  abstract void startThreads();

  /** Takes a turn of a live session, with the lock held. */
  abstract void work(int ready) throws IOException;

  /** Takes a turn of a session that is over. Returns true once it has let go of the connection. */
  abstract boolean windDown();

  /** Whether something that the I/O thread will not hear of by itself needs it now. */
  abstract boolean hasWork();

  /** Returns when it next needs a turn. */
  long deadline() {
    long own =
        handshake != null && handshake.isPending()
            ? handshake.deadline()
            : engine.nanosUntilTick(0);
    return Math.min(own, monitor.waiters.deadline());
  }

  /** Returns its own threads that are ending, for a close to wait for. */
  List<Thread> endingThreads() {
    return List.of();
  }

  final boolean isShakingHands() {
    return handshake != null && handshake.isPending();
  }

  /** Whether the I/O thread will take a turn at {@code time} at the latest. */
  final boolean looksBy(long time) {
    return alarm <= time;
  }

  final boolean isDue() {
    return due;
  }

  final void tick(long now) {
    if (handshake != null && handshake.isPending()) {
      handshake.tick(now);
      monitor.waiters.tick(now);
    } else {
      monitor.tick(now);
    }
  }

  @Override
  public boolean needsWaking() {
    if (due || !(hasWork() || deadline() < alarm)) {
      return false;
    }
    due = true;
    return true;
  }

  @Override
  public void wake() {
    // After a crash, needsWaking may not have been asked.
    if (due || monitor.crashCause() != null) {
      seat.requestTurn();
    }
  }

  @Override
  public final void turn(int ready) throws IOException {
    monitor.lock();
    try {
      due = true;
      if (!monitor.isOver()) {
        work(ready);
        monitor.dispatch();
      }
      if (monitor.isOver() && windDown()) {
        seat.leave();
      } else {
        alarm = seat.wakeBy(deadline());
        due = false;
      }
    } finally {
      monitor.unlock();
    }
  }

  @Override
  public final void fail(Throwable cause) {
    monitor.lock();
    try {
      if (cause instanceof IOException failure) {
        engine.tick(Clock.now());
        engine.inputEnded(failure);
      } else {
        monitor.crash(cause);
      }
    } catch (RuntimeException | Error e) {
      monitor.crash(e);
    } finally {
      monitor.unlock();
    }
  }

  @Override
  public final void left() {
    ending.finish(handshake == null ? null : handshake.result, endingThreads());
  }

  final void closeTransport() {
    try {
      transport.close();
    } catch (IOException | RuntimeException e) {
      // The session has its cause already, and nothing more can be done.
    }
  }
}
