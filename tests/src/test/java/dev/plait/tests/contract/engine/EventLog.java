package dev.plait.tests.contract.engine;

import dev.plait.engine.EngineListener;
import dev.plait.engine.EngineStream;
import dev.plait.error.SessionClosedException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** Writes down an engine's events and log lines. */
final class EventLog implements EngineListener {
  private final List<String> events = new ArrayList<>();
  final List<String> logged = new ArrayList<>();

  /** Returns the events since the last call. */
  List<String> take() {
    List<String> taken = List.copyOf(events);
    events.clear();
    return taken;
  }

  @Override
  public void onAcceptable() {
    events.add("acceptable");
  }

  @Override
  public void onOpened(EngineStream stream) {
    events.add("opened");
  }

  @Override
  public void onReadable(EngineStream stream) {
    events.add("readable");
  }

  @Override
  public void onWritable(EngineStream stream) {
    events.add("writable");
  }

  @Override
  public void onFailed(EngineStream stream, IOException cause) {
    events.add("failed");
  }

  @Override
  public void onGoAway() {
    events.add("goAway");
  }

  @Override
  public void onClosed(SessionClosedException cause) {
    events.add("closed");
  }

  @Override
  public void onLog(System.Logger logger, System.Logger.Level level, String message) {
    logged.add(message);
  }
}
