package dev.plait.cli.tunnel;

import java.io.PrintWriter;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.logging.Logger;

/** Prints the frame trace of the sessions that start before it is closed. */
final class Trace extends Handler implements AutoCloseable {
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("HH:mm:ss.SSSSSS").withZone(ZoneId.systemDefault());

  private final Logger frames = Logger.getLogger("dev.plait.frames");
  private final PrintWriter err;

  Trace(PrintWriter err) {
    this.err = err;
    frames.setLevel(Level.ALL);
    frames.addHandler(this);
  }

  @Override
  public void publish(LogRecord frame) {
    err.println(TIME.format(frame.getInstant()) + " " + frame.getMessage());
    flush();
  }

  @Override
  public void flush() {
    err.flush();
  }

  @Override
  public void close() {
    frames.removeHandler(this);
    frames.setLevel(null);
  }
}
