package dev.plait.threads;

import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;

/** Hands lines to the program's loggers in order, on a worker, since a logger may block. */
public final class LogQueue {
  private static final int MAX_LINES = 10_000;

  private record Line(Logger logger, Level level, String message) {}

  private final Workers workers;
  private final Queue<Line> lines = new ConcurrentLinkedQueue<>();
  private final AtomicInteger waiting = new AtomicInteger();
  private final AtomicLong dropped = new AtomicLong();

  LogQueue(Workers workers) {
    this.workers = workers;
  }

  public void add(Logger logger, Level level, String message) {
    if (waiting.get() >= MAX_LINES) {
      dropped.incrementAndGet();
      return;
    }
    Task writeAll = new Task(this::writeAll);
    lines.add(new Line(logger, level, message));
    if (waiting.getAndIncrement() == 0) {
      workers.execute(writeAll);
    }
  }

  private void writeAll() {
    do {
      Line line = lines.remove();
      try {
        line.logger.log(line.level, line.message);
        long lost = dropped.getAndSet(0);
        if (lost > 0) {
          line.logger.log(Level.WARNING, lost + " lines were dropped, as the logger fell behind");
        }
      } catch (RuntimeException | Error e) {
        Threads.report(e);
      }
    } while (waiting.decrementAndGet() > 0);
  }
}
