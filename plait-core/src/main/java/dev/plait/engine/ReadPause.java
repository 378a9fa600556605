package dev.plait.engine;

import dev.plait.error.StreamResetException;

/**
 * Tracks a pause in reading, and ends one that has stalled by resetting the stream that holds most.
 */
final class ReadPause {
  /** Other sessions free a shared budget without telling this one. */
  private static final long SHARED_BUDGET_POLL = 20 * Time.MILLISECOND;

  private final Engine engine;
  private final long stallTimeout;
  private final long poll;
  private boolean paused;
  private long progressAt;

  ReadPause(Engine engine) {
    this.engine = engine;
    stallTimeout = Time.timeout(engine.config.stallTimeout());
    poll = engine.config.sharedBudget().isPresent() ? SHARED_BUDGET_POLL : Time.NEVER;
  }

  boolean isPaused() {
    return paused;
  }

  /** Records how a call to receive ended. */
  void update(boolean nowPaused, boolean progressed) {
    if (progressed || !paused) {
      progressAt = engine.now;
    }
    if (nowPaused != paused) {
      paused = nowPaused;
      engine.waitClock.sessionWaitsForReader(paused);
    }
  }

  /** While paused, the peer's silence proves nothing. */
  boolean hidesPeer() {
    return paused && !engine.inbound.canResume();
  }

  long deadline() {
    if (!hidesPeer()) {
      // The caller may have found no room just before another session made some.
      return paused ? Time.after(engine.now, poll) : Time.NEVER;
    }
    if (!engine.inbound.isPausedForMemory()) {
      return engine.acceptor.deadline();
    }
    return Math.min(Time.after(progressAt, stallTimeout), Time.after(engine.now, poll));
  }

  void tick(long now) {
    if (hidesPeer()
        && engine.inbound.isPausedForMemory()
        && now >= Time.after(progressAt, stallTimeout)) {
      evictUntilReadable(now - progressAt);
      progressAt = now;
    }
  }

  private void evictUntilReadable(long stalledFor) {
    var holders = engine.streams.snapshot();
    holders.removeIf(stream -> stream.inbox.isEmpty());
    holders.sort((a, b) -> Long.compare(b.inbox.size(), a.inbox.size()));
    for (EngineStream stream : holders) {
      if (engine.inbound.canResume()) {
        return;
      }
      engine.counters.stalls++;
      engine.guards.fire(Guards.Guard.STALL, stream.id());
      StreamEvents.stalled(stream, stalledFor);
      engine.streams.evict(
          stream,
          new StreamResetException(
              stream
                  + " was reset by this end: its "
                  + stream.inbox.size()
                  + " unread bytes held up the session for "
                  + Time.describe(stallTimeout)
                  + " (stallTimeout)",
              0));
    }
  }
}
