package dev.plait;

import dev.plait.engine.Engine;
import dev.plait.transport.Threads;
import dev.plait.transport.Transport;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.locks.LockSupport;

/**
 * Drives a connection whose calls block: one thread reads, one writes, and a third keeps time,
 * since both of the others may be stuck in the connection when a timeout is due.
 */
final class ThreadedPump implements Pump {
  private static final int FIRST_BUFFER = 8 * 1024;
  private static final int LARGEST_BUFFER = 256 * 1024;

  /** How long to wait for a connection that ignores being closed, before abandoning its threads. */
  private static final long ABANDON_MILLIS = 500;

  private static final long LAST_WRITE_NANOS = 500_000_000;

  /** Progress shows only between writes, so on a slow connection they must be small. */
  private static final long QUICK_WRITE_NANOS = 20_000_000;

  private static final int SMALLEST_BUFFER = 1024;

  private final Monitor monitor;
  private final Engine engine;
  private final Transport transport;
  private final Thread reader;
  private final Thread writer;
  private final Thread timer;
  private final Chore unparkWriter;
  private boolean readerWaits;
  private boolean writerWaits;
  private long timerSleptAt;

  /** How long the timer is sleeping; 0 while it is awake. */
  private long timerSleep;

  ThreadedPump(Monitor monitor, Transport transport) {
    this.monitor = monitor;
    this.transport = transport;
    engine = monitor.engine;
    reader = thread("plait-reader", this::readAll);
    writer = thread("plait-writer", this::writeAll);
    timer = thread("plait-timer", this::keepTime);
    unparkWriter = Chore.of(() -> LockSupport.unpark(writer));
  }

  private Thread thread(String name, Runnable task) {
    return Threads.create(name, transport.suitsVirtualThreads(), () -> monitor.failOnCrash(task));
  }

  @Override
  public void start() {
    // The writer first, or a reader that meets the end at once would take it for finished.
    writer.start();
    reader.start();
    timer.start();
  }

  @Override
  public Chore beforeUnlock(int choresDone) {
    boolean terminated = engine.isTerminated();
    if (readerWaits && (terminated || engine.wantsInput())) {
      readerWaits = false;
      LockSupport.unpark(reader);
    }
    if (timerSleep > 0 && (terminated || engine.nanosUntilTick(timerSleptAt) < timerSleep)) {
      timerSleep = 0;
      LockSupport.unpark(timer);
    }
    if (writerWaits && (engine.hasOutput() || engine.isOutputFinished())) {
      writerWaits = false;
      return unparkWriter;
    }
    return Chore.NONE;
  }

  private void readAll() {
    ByteBuffer buffer = ByteBuffer.allocate(FIRST_BUFFER);
    IOException failure = null;
    try {
      while (transport.read(buffer.clear()) >= 0 && deliver(buffer.flip())) {
        buffer = grownIfFull(buffer);
      }
    } catch (IOException e) {
      failure = e;
    }
    IOException reason = failure;
    awaitWriteInProgress();
    monitor.run(() -> monitor.inputEnded(reason));
  }

  /** The peer may have hung up because it had it all, and the writer must get to say so. */
  private void awaitWriteInProgress() {
    long giveUpAt = System.nanoTime() + LAST_WRITE_NANOS;
    while (System.nanoTime() - giveUpAt < 0
        && writer.isAlive()
        && !monitor.get(() -> (writerWaits && !engine.hasOutput()) || engine.isTerminated())) {
      LockSupport.parkNanos(this, LAST_WRITE_NANOS / 500);
    }
  }

  /** Returns false once the session wants no more. */
  private boolean deliver(ByteBuffer bytes) {
    while (true) {
      monitor.lock();
      try {
        engine.receive(bytes, System.nanoTime());
        if (engine.isTerminated() || !engine.isPaused()) {
          return !engine.isTerminated();
        }
        readerWaits = true;
      } finally {
        monitor.unlock();
      }
      LockSupport.park(this);
    }
  }

  private void writeAll() {
    ByteBuffer buffer = ByteBuffer.allocate(FIRST_BUFFER);
    try {
      while (awaitOutput(buffer.clear())) {
        buffer.flip();
        long startedAt = System.nanoTime();
        while (buffer.hasRemaining()) {
          int start = buffer.position();
          transport.write(buffer);
          int count = buffer.position() - start;
          monitor.run(() -> engine.written(count, System.nanoTime()));
        }
        long took = System.nanoTime() - startedAt;
        if (took < QUICK_WRITE_NANOS) {
          buffer = grownIfFull(buffer);
        } else if (took > 4 * QUICK_WRITE_NANOS && buffer.capacity() > SMALLEST_BUFFER) {
          buffer = ByteBuffer.allocate(buffer.capacity() / 2);
        }
      }
      if (!monitor.get(engine::isTerminated) && !transport.shutdownOutput()) {
        monitor.run(engine::skipHangUp);
      }
    } catch (IOException e) {
      monitor.run(() -> engine.outputFailed(e, System.nanoTime()));
    }
  }

  /** Returns false once there will be no more. */
  private boolean awaitOutput(ByteBuffer buffer) {
    while (true) {
      monitor.lock();
      try {
        if (engine.isOutputFinished() || engine.transmit(buffer, System.nanoTime()) > 0) {
          return buffer.position() > 0;
        }
        writerWaits = true;
      } finally {
        monitor.unlock();
      }
      LockSupport.park(this);
    }
  }

  /** Only a busy session pays for large buffers. */
  private static ByteBuffer grownIfFull(ByteBuffer used) {
    boolean full = used.limit() > used.capacity() / 2 && used.capacity() < LARGEST_BUFFER;
    return full ? ByteBuffer.allocate(2 * used.capacity()) : used;
  }

  private void keepTime() {
    try {
      for (long sleep = tick(); sleep >= 0; sleep = tick()) {
        LockSupport.parkNanos(this, sleep);
      }
    } finally {
      closeTransport();
      monitor.finished();
    }
  }

  /** Returns how long to sleep, or -1 when the session is over. */
  private long tick() {
    monitor.lock();
    try {
      timerSleptAt = System.nanoTime();
      engine.tick(timerSleptAt);
      timerSleep = engine.nanosUntilTick(timerSleptAt);
      return engine.isTerminated() ? -1 : timerSleep;
    } finally {
      monitor.unlock();
    }
  }

  /** On a thread of its own, because some connections block even in close. */
  private void closeTransport() {
    Thread closer =
        thread(
            "plait-closer",
            () -> {
              try {
                transport.close();
              } catch (IOException e) {
                // The session has its cause already, and nothing more can be done.
              }
            });
    closer.start();
    long giveUpAt = System.nanoTime() + ABANDON_MILLIS * 1_000_000;
    try {
      closer.join(ABANDON_MILLIS / 2);
      for (Thread thread : List.of(reader, writer, closer)) {
        thread.interrupt();
      }
      for (Thread thread : List.of(reader, writer, closer)) {
        thread.join(Math.max(1, (giveUpAt - System.nanoTime()) / 1_000_000));
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  @Override
  public Thread lastThread() {
    return timer;
  }
}
