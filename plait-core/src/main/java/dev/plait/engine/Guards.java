package dev.plait.engine;

import java.lang.System.Logger.Level;
import java.util.EnumMap;
import java.util.Map;

/**
 * Logs why a limit took effect, at most once a minute for each, so that a peer cannot flood the
 * log.
 */
final class Guards {
  /** The limits that a peer can run into without ending the session. */
  enum Guard {
    BACKLOG("refusing new streams: %d wait to be accepted (acceptBacklog)"),
    STREAM_LIMIT("refusing new streams: %d are open (maxStreams)"),
    SHARED_BUDGET(
        "refusing new streams: %d are open, and the sessions have spent their budget (sharedBudget)"),
    MEMORY("refusing new streams: unread data fills most of the memory budget of %d bytes"),
    STALL(
        "resetting stream %d: it holds the most unread data, and reading has been paused for the stall timeout"),
    PINGS("dropping pings: the peer has not read the %d replies that wait");

    private final String message;

    Guard(String message) {
      this.message = message;
    }
  }

  private static final System.Logger LOG = System.getLogger("dev.plait");
  private static final long QUIET = 60 * Time.SECOND;

  private final Engine engine;
  private final Map<Guard, Long> quietUntil = new EnumMap<>(Guard.class);

  Guards(Engine engine) {
    this.engine = engine;
  }

  void fire(Guard guard, long value) {
    if (engine.now >= quietUntil.getOrDefault(guard, 0L)) {
      quietUntil.put(guard, engine.now + QUIET);
      engine.events.defer(
          listener ->
              listener.onLog(
                  LOG, Level.WARNING, guard.message.replace("%d", Long.toString(value))));
    }
  }
}
