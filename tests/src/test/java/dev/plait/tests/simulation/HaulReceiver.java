package dev.plait.tests.simulation;

import dev.plait.engine.Engine;
import dev.plait.engine.EngineListener;
import dev.plait.engine.EngineStream;
import dev.plait.testkit.SimulatedClock;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.HashMap;
import java.util.Map;

/** Accepts every stream and reads it to its end, at its own pace. */
final class HaulReceiver implements EngineListener {
  /** How programs are commonly built. */
  enum Habit {
    /** One thread accepts a stream, reads and stores it, and only then accepts the next. */
    ACCEPTS_IN_TURN,
    /** One thread accepts at once, and queues the streams for a worker. */
    QUEUES_FOR_A_WORKER,
    READS_ALL_AT_ONCE
  }

  private final Engine engine;
  private final SimulatedClock clock;
  private final Habit habit;
  private final long perFile;
  private final ByteBuffer buffer = ByteBuffer.allocate(64 * 1024);
  private final ArrayDeque<EngineStream> queued = new ArrayDeque<>();
  private final Map<Long, Integer> whole = new HashMap<>();
  private int reading;
  private long busyUntil;
  private boolean foundNone;

  HaulReceiver(Engine engine, SimulatedClock clock, Habit habit, Duration perFile) {
    this.engine = engine;
    this.clock = clock;
    this.habit = habit;
    this.perFile = perFile.toNanos();
  }

  boolean hasWhole(long id, int size) {
    return whole.getOrDefault(id, -1) == size;
  }

  int wholeCount() {
    return whole.size();
  }

  boolean isIdle() {
    return reading == 0 && foundNone;
  }

  void proceed() {
    while (habit == Habit.QUEUES_FOR_A_WORKER && accept()) {
      // Until none waits.
    }
    foundNone = false;
    while (habit == Habit.READS_ALL_AT_ONCE || (reading == 0 && clock.nanoTime() >= busyUntil)) {
      if (queued.isEmpty() && !accept()) {
        foundNone = true;
        return;
      }
      EngineStream stream = queued.remove();
      reading++;
      stream.attach(0);
      read(stream);
    }
  }

  private boolean accept() {
    EngineStream stream = engine.accept();
    return stream != null && queued.add(stream);
  }

  private void read(EngineStream stream) {
    int offset = (Integer) stream.attachment();
    try {
      for (int count; (count = stream.read(buffer.clear())) >= 0; offset += count) {
        if (count == 0) {
          stream.attach(offset);
          return;
        }
        Check.PREFIX.that(
            buffer.flip().equals(Content.slice(stream.id(), true, offset, count)),
            stream,
            "read the wrong bytes");
      }
      whole.put(stream.id(), offset);
    } catch (IOException e) {
      // It is not whole, which the run's checks look into.
    }
    stream.close();
    reading--;
    busyUntil = clock.nanoTime() + perFile;
  }

  @Override
  public void onAcceptable() {
    proceed();
  }

  @Override
  public void onReadable(EngineStream stream) {
    if (stream.attachment() != null) {
      read(stream);
      proceed();
    }
  }

  @Override
  public void onLog(System.Logger logger, System.Logger.Level level, String message) {}
}
