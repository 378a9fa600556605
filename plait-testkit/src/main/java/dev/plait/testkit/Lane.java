package dev.plait.testkit;

import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.LongSupplier;

/**
 * One direction of a running link: the bytes, their {@link Transit}, and the faults. One lock
 * guards everything. Only the await methods block, and they need a real clock.
 */
final class Lane implements LinkControl {
  private final ReentrantLock lock = new ReentrantLock();
  private final Condition readable = lock.newCondition();
  private final Condition writable = lock.newCondition();
  private final ByteRing bytes = new ByteRing();
  private final Transit transit;
  private final LongSupplier clock;
  private boolean writerClosed;
  private boolean readerClosed;
  private boolean cut;
  private boolean blackHole;

  Lane(Link link, int direction, LongSupplier clock) {
    this.transit = new Transit(link, direction);
    this.clock = clock;
  }

  /** Returns how many bytes a write would take now; a write that would fail has no limit. */
  int room() {
    enter();
    try {
      return currentRoom();
    } finally {
      lock.unlock();
    }
  }

  private int currentRoom() {
    boolean broken = writerClosed || readerClosed || cut || blackHole;
    return broken ? Integer.MAX_VALUE : (int) transit.room();
  }

  /** Takes what there is room for of bytes that have been ready for {@code age} nanoseconds. */
  int write(ByteBuffer source, long age) throws IOException {
    enter();
    try {
      if (writerClosed) {
        throw new ClosedChannelException();
      }
      int length = Math.min(source.remaining(), currentRoom());
      if (blackHole) {
        source.position(source.limit());
      } else if (cut || readerClosed) {
        throw new IOException(cut ? "the link was cut" : "the other end of the link is closed");
      } else if (length > 0) {
        long awaited = transit.nextArrival();
        bytes.moveFrom(source, length);
        transit.write(length, age);
        if (awaited == Transit.NEVER || transit.readable() > 0) {
          readable.signalAll();
        }
      }
      return length;
    } finally {
      lock.unlock();
    }
  }

  int read(ByteBuffer target) throws IOException {
    enter();
    try {
      if (readerClosed) {
        throw new ClosedChannelException();
      }
      if (atEnd()) {
        return -1;
      }
      boolean wasFull = transit.room() == 0;
      int length = (int) Math.min(target.remaining(), transit.readable());
      bytes.moveTo(target, length);
      transit.read(length);
      if (wasFull && transit.room() > 0) {
        writable.signalAll();
      }
      return length;
    } finally {
      lock.unlock();
    }
  }

  private boolean atEnd() {
    return transit.atEnd() || (cut && transit.readable() == 0);
  }

  void awaitReadable() throws InterruptedIOException {
    enter();
    try {
      while (transit.readable() == 0 && !atEnd() && !readerClosed) {
        await(readable, transit.nextArrival());
      }
    } finally {
      lock.unlock();
    }
  }

  void awaitWritable() throws InterruptedIOException {
    enter();
    try {
      while (currentRoom() == 0) {
        await(writable, transit.nextDeparture());
      }
    } finally {
      lock.unlock();
    }
  }

  // The callers loop.
  @SuppressWarnings("WaitNotInLoop")
  private void await(Condition condition, long until) throws InterruptedIOException {
    try {
      if (until == Transit.NEVER) {
        condition.await();
      } else {
        condition.awaitNanos(until - clock.getAsLong());
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted while waiting on a link");
    }
    transit.advanceTo(clock.getAsLong());
  }

  /** Returns when bytes next arrive or leave the queue. */
  long nextEvent() {
    enter();
    try {
      return Math.min(transit.nextArrival(), transit.nextDeparture());
    } finally {
      lock.unlock();
    }
  }

  void closeWriter() {
    update(
        () -> {
          if (!writerClosed && !cut && !blackHole) {
            transit.end();
          }
          writerClosed = true;
        });
  }

  void closeReader() {
    update(
        () -> {
          readerClosed = true;
          transit.drop();
        });
  }

  @Override
  public void change(Link link) {
    update(() -> transit.change(link));
  }

  @Override
  public void stall() {
    update(transit::stall);
  }

  @Override
  public void resume() {
    update(transit::resume);
  }

  @Override
  public void cut() {
    update(
        () -> {
          cut = true;
          blackHole = false;
          transit.drop();
        });
  }

  @Override
  public void blackHole() {
    update(
        () -> {
          blackHole = !cut;
          transit.drop();
        });
  }

  private void update(Runnable change) {
    enter();
    try {
      change.run();
      readable.signalAll();
      writable.signalAll();
    } finally {
      lock.unlock();
    }
  }

  private void enter() {
    lock.lock();
    transit.advanceTo(clock.getAsLong());
  }
}
