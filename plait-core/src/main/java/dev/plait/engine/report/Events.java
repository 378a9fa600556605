package dev.plait.engine.report;

import dev.plait.engine.stream.StreamLife.State;
import dev.plait.engine.stream.StreamState;
import dev.plait.error.SessionClosedException;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.util.ArrayDeque;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** What waits to be told to the program. A stream's events merge, so it is queued once. */
public final class Events {
  public static final int OPENED = 1;
  public static final int FAILED = 2;
  public static final int READABLE = 4;
  public static final int WRITABLE = 8;

  /** Anything but a stream's event. These are rare, so they may allocate. */
  public sealed interface Notice {}

  /** The peer wants no more streams. */
  public record GoAway() implements Notice {}

  /** The session has ended. */
  public record Closed(SessionClosedException cause) implements Notice {}

  /** A line to log. */
  public record Log(System.Logger logger, Level level, String message) implements Notice {}

  /** Completes a future. */
  public record Completion(Runnable action) implements Notice {}

  private final ArrayDeque<StreamState> streams = new ArrayDeque<>(1);
  private final ArrayDeque<Notice> notices = new ArrayDeque<>(1);
  private boolean acceptable;

  public void raise(StreamState stream, int events) {
    // A program hears nothing of a stream before it has accepted it or after it has closed it.
    if (stream.is(State.HELD)) {
      if (stream.events == 0) {
        streams.add(stream);
      }
      stream.events = (byte) (stream.events | events);
    }
  }

  public void raiseAcceptable() {
    acceptable = true;
  }

  public void add(Notice notice) {
    notices.add(notice);
  }

  /** Completes or fails a future during the next dispatch, since that runs the program's code. */
  public void end(CompletableFuture<?> future, @Nullable IOException failure) {
    Runnable fail = () -> future.completeExceptionally(failure);
    add(new Completion(failure == null ? () -> future.complete(null) : fail));
  }

  public boolean isEmpty() {
    return !acceptable && streams.isEmpty() && notices.isEmpty();
  }

  public boolean takeAcceptable() {
    boolean was = acceptable;
    acceptable = false;
    return was;
  }

  public @Nullable StreamState firstStream() {
    return streams.peek();
  }

  /** Takes one event of the {@link #firstStream}. */
  public int takeEvent(StreamState first) {
    int event = Integer.lowestOneBit(first.events);
    first.events = (byte) (first.events & ~event);
    if (first.events == 0) {
      streams.remove();
    }
    return event;
  }

  public Notice takeNotice() {
    return notices.remove();
  }
}
