package dev.plait;

import dev.plait.engine.Engine;
import dev.plait.polling.Polling;
import dev.plait.transport.Threads;
import dev.plait.transport.Transport;
import java.io.IOException;
import java.nio.channels.CancelledKeyException;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;

/**
 * Drives a socket channel with one thread, and spares callers the hand-off to it where that pays.
 *
 * <p><b>Writing.</b> A caller on a quiet session writes the socket itself. On a busy one the pump's
 * thread lets everyone it woke run first, and then sends all their frames in one write. A soloist's
 * large writes that follow each other closely share a system call too.
 *
 * <p><b>Reading.</b> During a {@link Solo} the caller takes the pump's turns while it waits, and
 * the pump's thread only looks in every millisecond.
 */
final class SelectingPump implements Pump {
  /** A caller that keeps writing small pieces without waiting is better served by gathering. */
  private static final int MAX_SMALL_WRITES = 3;

  private static final int SMALL_WRITE = 16 * 1024;

  /** This much output is worth a system call whoever makes it. */
  private static final int FULL_WRITE = 64 * 1024;

  private static final int MAX_SOLO_CHORES = 16;
  private static final long MAX_GATHER = 500_000;

  /** How stale a soloist that never has to wait lets its input get. */
  private static final long READ_EVERY = 300_000;

  private final Monitor monitor;
  private final Engine engine;
  private final Transport channel;
  private final Selector selector;
  private final SelectionKey key;
  private final SocketIo io;
  private final Solo solo = new Solo();
  private final Polling polling;
  private final Thread thread;
  private final Chore write;
  private final Chore wakeSelector;
  private final Chore wakeThread;

  /** Threads that were woken and have not run yet. */
  private final AtomicInteger stillWaking = new AtomicInteger();

  private volatile boolean gathering;

  /** Only the soloist uses it. */
  private long ledAt;

  // Guarded by the lock.
  private boolean threadReads = true;
  private boolean napping;
  private boolean selecting;
  private long sleptAt;
  private long sleepNanos;
  private int interest;
  private boolean writeNow;
  private int smallWrites;
  private boolean outputShut;

  SelectingPump(Monitor monitor, Transport channel, SelectionKey key) {
    this.monitor = monitor;
    this.channel = channel;
    this.key = key;
    selector = key.selector();
    engine = monitor.engine;
    polling = new Polling(engine.config().busyPoll());
    io = new SocketIo(monitor, channel);
    thread = Threads.create("plait-io", true, this::run);
    write = io::writeAndLock;
    wakeSelector = Chore.of(selector::wakeup);
    wakeThread = Chore.of(() -> LockSupport.unpark(thread));
  }

  @Override
  public void start() {
    thread.start();
  }

  @Override
  public Thread lastThread() {
    return thread;
  }

  @Override
  public Chore beforeUnlock(int choresDone) {
    if (writeNow) {
      writeNow = false;
      if (io.gather() > 0) {
        return write;
      }
    }
    if (!selecting && !napping) {
      // The pump's thread is awake, and looks at everything before it sleeps.
      return Chore.NONE;
    }
    if (io.needsWriter() && callerShouldWrite(choresDone)) {
      int count = joinsNextWrite(io.hold()) ? 0 : io.gather();
      if (count > 0) {
        smallWrites = count < SMALL_WRITE ? smallWrites + 1 : 0;
        return write;
      }
    }
    Waiter leader = solo.leader();
    if (selecting && (io.needsWriter() || sleepIsOutdated() || (leader != null && leader.woken))) {
      selecting = false;
      return wakeSelector;
    }
    if (napping && leader == null && (io.needsWriter() || !solo.isOn() || engine.isTerminated())) {
      napping = false;
      return wakeThread;
    }
    return Chore.NONE;
  }

  /** Should no next write come, the soloist's next wait or the pump's next look sends it. */
  private boolean joinsNextWrite(int count) {
    return napping && solo.isStreaming(count) && io.canHold(count) && !engine.hasOutput();
  }

  private boolean callerShouldWrite(int choresDone) {
    int allowed = solo.soloist() == Thread.currentThread() ? MAX_SOLO_CHORES : 1;
    return choresDone < allowed
        && (smallWrites < MAX_SMALL_WRITES || engine.bytesUnsent() >= FULL_WRITE);
  }

  private boolean sleepIsOutdated() {
    return engine.isTerminated()
        || engine.nanosUntilTick(sleptAt) < sleepNanos
        || wantedInterest() != interest
        || (engine.isPaused() && engine.wantsInput());
  }

  private int wantedInterest() {
    return (engine.isPaused() ? 0 : SelectionKey.OP_READ)
        | (io.isBlocked() ? SelectionKey.OP_WRITE : 0);
  }

  @Override
  public void waking(Waiter waiter) {
    stillWaking.incrementAndGet();
    solo.waking(waiter);
  }

  @Override
  public void resumed() {
    if (stillWaking.decrementAndGet() == 0 && gathering) {
      LockSupport.unpark(thread);
    }
  }

  @Override
  public void park(Waiter waiter, long nanos) {
    Thread soloist = solo.soloist();
    boolean readLately = soloist == waiter.thread && waiter.calledAt - ledAt < READ_EVERY;
    if (soloist == null
        || (waiter.woken && readLately)
        || !monitor.get(() -> solo.beginLead(waiter, !threadReads))) {
      Pump.super.park(waiter, nanos);
      return;
    }
    try {
      lead(waiter, Math.min(nanos, Solo.SHORT_WAIT));
    } finally {
      polling.stop();
      monitor.run(() -> solo.endLead(waiter));
    }
  }

  private void lead(Waiter waiter, long nanos) {
    ledAt = System.nanoTime();
    while (true) {
      boolean more = read();
      long left = nanos - (System.nanoTime() - ledAt);
      if (waiter.woken || left <= 0 || waiter.thread.isInterrupted() || solo.soloist() == null) {
        return;
      }
      tickAndWrite();
      if (!more && !waiter.woken && !polling.tryAgain()) {
        select(left);
      }
    }
  }

  private void run() {
    try {
      monitor.failOnCrash(this::pumpUntilTerminated);
    } finally {
      polling.stop();
      closeChannel();
      monitor.finished();
    }
  }

  private void pumpUntilTerminated() {
    while (true) {
      monitor.lock();
      try {
        napping = false;
        solo.lookIn();
        if (threadReads && solo.isOn()) {
          polling.stop();
        }
        threadReads = !solo.isOn() || (engine.isTerminated() && solo.leader() == null);
        if (threadReads && engine.isTerminated()) {
          io.release();
          return;
        }
      } finally {
        monitor.unlock();
      }
      if (threadReads) {
        takeTurn();
      } else {
        tickAndWrite();
        nap();
      }
    }
  }

  @SuppressWarnings("ThreadPriorityCheck") // A virtual thread must not poll at the cost of others.
  private void takeTurn() {
    boolean more = read();
    letWokenRun();
    tickAndWrite();
    if (more) {
      return;
    }
    if (polling.tryAgain()) {
      Thread.yield();
    } else {
      select(Long.MAX_VALUE);
    }
  }

  /** Returns whether more input may be ready. */
  private boolean read() {
    int count = io.read();
    if (count > 0) {
      polling.inputArrived();
      if (smallWrites > 0) {
        monitor.run(() -> smallWrites = 0);
      }
    }
    return count == SocketIo.MORE;
  }

  private void letWokenRun() {
    if (stillWaking.get() < 2) {
      return;
    }
    gathering = true;
    if (stillWaking.get() > 0) {
      LockSupport.parkNanos(this, MAX_GATHER);
    }
    gathering = false;
  }

  private void tickAndWrite() {
    boolean shutOutput;
    monitor.lock();
    try {
      engine.tick(System.nanoTime());
      shutOutput = engine.isOutputFinished() && !engine.isTerminated() && !outputShut;
      outputShut |= shutOutput;
      writeNow = true;
    } finally {
      monitor.unlock();
    }
    if (shutOutput) {
      try {
        channel.shutdownOutput();
      } catch (IOException e) {
        monitor.run(() -> engine.outputFailed(e, System.nanoTime()));
      }
    }
  }

  private void nap() {
    boolean idle = monitor.get(() -> napping = !io.needsWriter() && solo.isOn());
    if (idle) {
      LockSupport.parkNanos(this, Solo.SHORT_WAIT);
    }
  }

  private void select(long maxNanos) {
    long nanos;
    int wanted;
    monitor.lock();
    try {
      sleptAt = System.nanoTime();
      sleepNanos = engine.nanosUntilTick(sleptAt);
      interest = wantedInterest();
      wanted = interest;
      nanos = Math.min(sleepNanos, maxNanos);
      Waiter leader = solo.leader();
      boolean needless = leader == null ? solo.isOn() : leader.woken;
      if (needless || nanos == 0 || io.needsWriter() || sleepIsOutdated()) {
        return;
      }
      selecting = true;
    } finally {
      monitor.unlock();
    }
    try {
      key.interestOps(wanted);
      selector.select(ready -> {}, nanos == Long.MAX_VALUE ? 0 : nanos / 1_000_000 + 1);
    } catch (IOException e) {
      monitor.run(() -> engine.inputEnded(e));
    } catch (CancelledKeyException e) {
      monitor.run(() -> engine.inputEnded(new ClosedChannelException()));
    } finally {
      monitor.run(() -> selecting = false);
    }
  }

  private void closeChannel() {
    try {
      channel.close();
    } catch (IOException e) {
      // The session has its cause already, and nothing more can be done.
    }
  }
}
