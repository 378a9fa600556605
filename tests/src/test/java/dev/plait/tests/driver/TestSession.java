package dev.plait.tests.driver;

import dev.plait.engine.SessionStats;
import dev.plait.error.SessionClosedException;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;

/**
 * A session of any driver, in blocking style. Thread-safe. Each call means what the call of that
 * name on {@link dev.plait.Session} means, and throws the same types, unwrapped. An interrupt ends
 * a blocked call with an {@link java.io.InterruptedIOException}.
 */
public interface TestSession extends Closeable {
  /** Blocks while too many opens are unacknowledged, for at most the config's open timeout. */
  TestStream open() throws IOException;

  /** Blocks for the peer's next stream. None is acknowledged before a call to this asks for it. */
  TestStream accept() throws IOException;

  Duration ping() throws IOException;

  void flush() throws IOException;

  void goAway();

  void drain();

  /** Blocks until the connection is closed; throws if accepted bytes could not be sent. */
  @Override
  void close() throws IOException;

  /** Blocks until the connection is closed. */
  void abort();

  /** Completes normally, with the cause, once the session has ended and its connection closed. */
  CompletableFuture<SessionClosedException> whenClosed();

  /** Works after the session has ended too, as does {@link #stats}. */
  int streamCount();

  SessionStats stats();
}
