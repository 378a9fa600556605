package dev.plait.engine;

import dev.plait.error.SessionClosedException;
import java.io.IOException;

/**
 * Receives events from {@link Engine#dispatch}, on the thread that called it. A listener may call
 * the engine and its streams freely. An event says that something changed: act until the call says
 * "not yet", because the event does not repeat for the same change.
 */
public interface EngineListener {
  /** {@link Engine#accept} has a stream. */
  default void onAcceptable() {}

  /** A stream whose open had to wait is now open. */
  default void onOpened(EngineStream stream) {}

  /** Bytes or the end of the stream arrived, its sink took bytes, or the stream failed. */
  default void onReadable(EngineStream stream) {}

  /** A short write can go on, the stream's source is used up, or the stream failed. */
  default void onWritable(EngineStream stream) {}

  /**
   * The stream was reset or refused, or its session ended. A readable and a writable event follow.
   * Bytes may still be readable, and the stream must still be closed.
   */
  default void onFailed(EngineStream stream, IOException cause) {}

  /** The peer wants no more streams. Live ones go on. */
  default void onGoAway() {}

  /** The session has ended. Keep driving the engine until {@link Engine#isTerminated}. */
  default void onClosed(SessionClosedException cause) {}

  /** The engine has a line to log. Override this if logging must not happen during a dispatch. */
  default void onLog(System.Logger logger, System.Logger.Level level, String message) {
    logger.log(level, message);
  }
}
