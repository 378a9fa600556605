package dev.plait.engine;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.function.Consumer;

/** Events that wait for {@link Engine#dispatch}. A stream's events merge, so it is queued once. */
final class Events {
  static final int OPENED = 1;
  static final int FAILED = 2;
  static final int READABLE = 4;
  static final int WRITABLE = 8;

  private final ArrayDeque<EngineStream> streams = new ArrayDeque<>();
  private final ArrayDeque<Consumer<EngineListener>> others = new ArrayDeque<>();
  private boolean acceptable;

  void raise(EngineStream stream, int events) {
    // A program hears nothing of a stream before it has accepted it or after it has closed it.
    if (stream.is(EngineStream.HELD)) {
      if (stream.events == 0) {
        streams.add(stream);
      }
      stream.events = (byte) (stream.events | events);
    }
  }

  void raiseAcceptable() {
    acceptable = true;
  }

  /** Queues a rare event, or the completion of a future, which may run a program's code. */
  void defer(Consumer<EngineListener> event) {
    others.add(event);
  }

  boolean isEmpty() {
    return !acceptable && streams.isEmpty() && others.isEmpty();
  }

  void dispatch(EngineListener listener) {
    while (!isEmpty()) {
      if (acceptable) {
        acceptable = false;
        listener.onAcceptable();
      } else if (!streams.isEmpty()) {
        dispatchOne(streams.element(), listener);
      } else {
        others.remove().accept(listener);
      }
    }
  }

  /** One event at a time, so that a listener that throws or dispatches again loses no other. */
  private void dispatchOne(EngineStream stream, EngineListener listener) {
    int event = Integer.lowestOneBit(stream.events);
    stream.events = (byte) (stream.events & ~event);
    if (stream.events == 0) {
      streams.remove();
    }
    if (!stream.is(EngineStream.HELD)) {
      return;
    }
    IOException failure = stream.failure;
    if (event == READABLE) {
      listener.onReadable(stream);
    } else if (event == WRITABLE) {
      listener.onWritable(stream);
    } else if (event == OPENED) {
      listener.onOpened(stream);
    } else if (failure != null) {
      listener.onFailed(stream, failure);
    }
  }
}
