package dev.plait.tests.simulation;

import dev.plait.engine.Engine;
import dev.plait.engine.EngineListener;
import dev.plait.engine.EngineStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** Writes each file to a stream and closes it, waiting for no reply, and then ends the session. */
final class HaulSender implements EngineListener {
  final int files;
  final int size;

  private final Engine engine;
  private final int atOnce;
  private final boolean drains;
  private final List<Long> untold = new ArrayList<>();
  private int started;
  private int writing;

  HaulSender(Engine engine, int files, int size, int atOnce, boolean drains) {
    this.engine = engine;
    this.files = files;
    this.size = size;
    this.atOnce = atOnce;
    this.drains = drains;
  }

  /** The streams on which every call succeeded. */
  List<Long> untold() {
    return untold;
  }

  void proceed() {
    while (started < files && writing < atOnce) {
      started++;
      try {
        EngineStream stream = engine.open();
        writing++;
        stream.attach(0);
        write(stream);
      } catch (IOException e) {
        // The program knows that this file was not sent.
      }
    }
    if (writing == 0 && drains) {
      engine.drain();
    } else if (writing == 0) {
      engine.close();
    }
  }

  private void write(EngineStream stream) {
    int written = (Integer) stream.attachment();
    try {
      written += stream.write(Content.slice(stream.id(), true, written, size - written));
      stream.attach(written);
      if (written < size) {
        return;
      }
      untold.add(stream.id());
      stream.close();
    } catch (IOException e) {
      stream.reset();
    }
    writing--;
  }

  @Override
  public void onWritable(EngineStream stream) {
    write(stream);
    proceed();
  }

  @Override
  public void onLog(System.Logger logger, System.Logger.Level level, String message) {}
}
