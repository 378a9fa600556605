package dev.plait.engine;

import dev.plait.error.ProtocolViolationException;
import dev.plait.wire.Frame;
import java.lang.System.Logger.Level;
import java.nio.ByteBuffer;

/** Logs a line for each frame, never its payload, if the logger was on when the session began. */
final class FrameTrace {
  private static final System.Logger LOG = System.getLogger("dev.plait.frames");

  private final Engine engine;
  private final boolean enabled = LOG.isLoggable(Level.TRACE);
  private final String role;

  FrameTrace(Engine engine, boolean client) {
    this.engine = engine;
    role = client ? "client" : "server";
  }

  void received(Frame frame) {
    if (enabled) {
      log(" < ", frame);
    }
  }

  /** Reads back the header just written, so that the trace shows what is really on the wire. */
  void sent(ByteBuffer out, int headerIndex) {
    if (enabled) {
      Frame frame = new Frame();
      try {
        engine.dialect.decode(out, headerIndex, frame);
      } catch (ProtocolViolationException e) {
        throw new IllegalStateException("wrote a frame that its own dialect rejects", e);
      }
      log(" > ", frame);
    }
  }

  private void log(String direction, Frame frame) {
    String line = role + "@" + Integer.toHexString(engine.hashCode()) + direction + frame;
    engine.events.defer(listener -> listener.onLog(LOG, Level.TRACE, line));
  }
}
