package dev.plait.engine;

import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * Adds up the time that streams spend held up, by cause. A stream that never waits costs nothing.
 * For the session, a cause counts while at least one stream waits for it.
 */
final class WaitClock {
  /** Time during which it was started more often than stopped. */
  static final class Stopwatch {
    private int running;

    /** While running, the total less the time of the start. */
    private long total;

    private void start(long now) {
      if (running++ == 0) {
        total -= now;
      }
    }

    private void stop(long now) {
      if (--running == 0) {
        total += now;
      }
    }

    Duration read(long now) {
      return Duration.ofNanos(running > 0 ? total + now : total);
    }
  }

  /** One stream's or the session's stopwatches. */
  static final class Times {
    static final Times NONE = new Times();

    final Stopwatch credit = new Stopwatch();
    final Stopwatch link = new Stopwatch();
    final Stopwatch reader = new Stopwatch();
  }

  final Times session = new Times();
  private final Engine engine;

  WaitClock(Engine engine) {
    this.engine = engine;
  }

  boolean waitsForCredit(EngineStream stream) {
    return stream.waits != null && stream.waits.credit.running > 0;
  }

  void waitForCredit(EngineStream stream) {
    Times times = timesOf(stream);
    stop(times.link, session.link);
    start(times.credit, session.credit);
  }

  void waitForLink(EngineStream stream) {
    Times times = timesOf(stream);
    stop(times.credit, session.credit);
    start(times.link, session.link);
  }

  void stopSending(EngineStream stream) {
    Times times = stream.waits;
    if (times != null) {
      stop(times.credit, session.credit);
      stop(times.link, session.link);
    }
  }

  void waitForReader(EngineStream stream) {
    start(timesOf(stream).reader, session.reader);
  }

  void stopReceiving(EngineStream stream) {
    if (stream.waits != null) {
      stop(stream.waits.reader, session.reader);
    }
  }

  void sessionWaitsForReader(boolean waits) {
    if (waits) {
      session.reader.start(engine.now);
    } else {
      session.reader.stop(engine.now);
    }
  }

  private static Times timesOf(EngineStream stream) {
    @Nullable Times times = stream.waits;
    if (times == null) {
      times = new Times();
      stream.waits = times;
    }
    return times;
  }

  private void start(Stopwatch own, Stopwatch overall) {
    if (own.running == 0) {
      own.start(engine.now);
      overall.start(engine.now);
    }
  }

  private void stop(Stopwatch own, Stopwatch overall) {
    if (own.running > 0) {
      own.stop(engine.now);
      overall.stop(engine.now);
    }
  }
}
