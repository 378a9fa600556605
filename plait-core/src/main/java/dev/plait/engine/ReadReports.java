package dev.plait.engine;

import static dev.plait.engine.EngineStream.READ_UNREPORTED;

import java.nio.ByteBuffer;
import java.util.ArrayDeque;

/**
 * Reports the reads that are too small to earn credit, where the dialect has such reports. They are
 * all that a sender there has to learn that its last bytes arrived.
 */
final class ReadReports {
  /** Long enough that a busy stream's many small reads share one report. */
  private static final long DELAY = 10 * Time.MILLISECOND;

  private final Engine engine;
  private final ArrayDeque<EngineStream> delayed = new ArrayDeque<>();
  private final ArrayDeque<EngineStream> due = new ArrayDeque<>();
  private long deadline = Time.NEVER;

  ReadReports(Engine engine) {
    this.engine = engine;
  }

  void read(EngineStream stream) {
    stream.set(READ_UNREPORTED);
    if (!stream.is(EngineStream.REPORT_DELAYED) && engine.shutdown.isLive()) {
      stream.set(EngineStream.REPORT_DELAYED);
      delayed.add(stream);
      deadline = Math.min(deadline, engine.now + DELAY);
    }
  }

  /** A sender that sees FIN may forget the stream, so the report has to come first. */
  void beforeFin(EngineStream stream) {
    if (stream.is(READ_UNREPORTED) && engine.shutdown.isLive()) {
      due.add(stream);
    }
  }

  boolean hasOutput() {
    return !due.isEmpty();
  }

  /** Writes the oldest report, unless credit has said as much since. It grants nothing. */
  void putNext(ByteBuffer out) {
    EngineStream stream = due.remove();
    // A peer that has stopped reading a stream may still wait to hear that its own bytes were read.
    boolean wanted =
        !stream.is(EngineStream.RESET)
            || (stream.is(EngineStream.UNHEARD) && stream.is(EngineStream.FIN_RECEIVED));
    if (stream.is(READ_UNREPORTED) && wanted) {
      stream.clear(READ_UNREPORTED);
      stream.framesSent++;
      long consumed = stream.consumed();
      int window = (int) Math.max(0, stream.receiveLimit - consumed);
      engine.dialect.putCredit(out, stream.id, 0, consumed, window);
    }
  }

  long deadline() {
    // While the link takes nothing, a stream must not be queued again and again.
    return due.isEmpty() ? deadline : Time.NEVER;
  }

  void tick(long now) {
    if (now < deadline()) {
      return;
    }
    deadline = Time.NEVER;
    for (EngineStream stream = delayed.poll(); stream != null; stream = delayed.poll()) {
      stream.clear(EngineStream.REPORT_DELAYED);
      if (stream.is(READ_UNREPORTED)) {
        due.add(stream);
      }
    }
  }

  void clear() {
    delayed.clear();
    due.clear();
  }
}
