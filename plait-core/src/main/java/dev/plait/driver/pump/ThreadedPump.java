package dev.plait.driver.pump;

import dev.plait.driver.waiting.Monitor;
import dev.plait.threads.Clock;
import dev.plait.threads.SharedThreads;
import dev.plait.threads.Task;
import dev.plait.transport.Transport;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/**
 * Drives a connection whose calls block: one thread of the session's own reads and one writes. A
 * shared I/O thread keeps the time, since both may be stuck when a timeout is due.
 */
final class ThreadedPump extends SeatedPump {
  /** How long to wait for a connection that ignores being closed, before each stronger measure. */
  private static final long PATIENCE = 250 * Clock.MILLISECOND;

  private final BlockingIo io;
  private final Thread reader;
  private final Thread writer;

  /** A thread of its own, because some connections block even in close. */
  private final Thread closer;

  private final List<Thread> running = new ArrayList<>();
  private final List<Thread> ended = new ArrayList<>();
  private long closedAt = Clock.NEVER;
  private boolean interrupted;

  ThreadedPump(Monitor monitor, Transport transport, SharedThreads.Share share) {
    super(monitor, transport, share);
    io = new BlockingIo(monitor, transport, handshake);
    reader = thread("plait-reader", io::readAll);
    writer = thread("plait-writer", io::writeAll);
    closer = thread("plait-closer", this::closeAndInterrupt);
  }

  private Thread thread(String name, Runnable task) {
    return threads.threads.create(
        name,
        () -> {
          try {
            task.run();
          } catch (RuntimeException | Error e) {
            fail(e);
          } finally {
            monitor.run(() -> noteEnded(Thread.currentThread()));
          }
        });
  }

  private void noteEnded(Thread thread) {
    running.remove(thread);
    ended.add(thread);
  }

  @Override
  void startThreads() {
    start(writer);
    start(reader);
  }

  private void start(Thread thread) {
    monitor.run(() -> running.add(thread));
    try {
      thread.start();
    } catch (RuntimeException | Error e) {
      monitor.run(() -> running.remove(thread));
      throw e;
    }
  }

  @Override
  void work(int ready) {
    tick(Clock.now());
  }

  @Override
  public boolean needsWaking() {
    io.wakeThoseWithWork();
    return super.needsWaking();
  }

  @Override
  boolean hasWork() {
    return monitor.isOver() && (closedAt == Clock.NEVER || running.isEmpty());
  }

  @Override
  long deadline() {
    return monitor.isOver()
        ? Clock.after(closedAt == Clock.NEVER ? 0 : closedAt, interrupted ? 2 * PATIENCE : PATIENCE)
        : super.deadline();
  }

  @Override
  boolean windDown() {
    long now = Clock.now();
    if (closedAt == Clock.NEVER) {
      closedAt = now;
      running.add(closer);
      threads.callbacks.execute(new Task(this::startCloser));
    } else if (!interrupted && now >= deadline()) {
      interrupted = true;
      // Not here: an interrupt closes a channel, which may block.
      threads.callbacks.execute(new Task(this::interruptAll));
    }
    return running.isEmpty() || now >= closedAt + 2 * PATIENCE;
  }

  private void startCloser() {
    try {
      closer.start();
    } catch (RuntimeException | Error e) {
      closeAndInterrupt();
      monitor.run(() -> running.remove(closer));
    }
  }

  private void closeAndInterrupt() {
    closeTransport();
    reader.interrupt();
    writer.interrupt();
  }

  private void interruptAll() {
    Stream.of(reader, writer, closer).forEach(Thread::interrupt);
  }

  @Override
  List<Thread> endingThreads() {
    return monitor.get(() -> List.copyOf(ended));
  }
}
