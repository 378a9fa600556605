package dev.plait.pool.internal;

import dev.plait.config.Config;
import dev.plait.engine.SessionStats;

/** A session of the pool. Guarded by the pool's lock, but for the volatile fields. */
final class Member<S> {
  private static final long LAST_ID = 0xFFFF_FFFFL;

  /** Ids kept back for opens that are under way, and for those made on the session directly. */
  private static final long MAX_SPARE_IDS = 1 << 22;

  final S session;
  final Target target;
  final long joinedAt;
  private final int maxStreams;
  private final long spareIds;

  /** Opens that were given this session and have not reported back. */
  int leases;

  long usedAt;
  long restUntil;
  boolean proven;
  boolean retired;
  boolean draining;

  volatile boolean canOpen = true;
  volatile int streams;
  volatile boolean nearLastId;
  private volatile long streamsEver;
  private long streamsEverSeen;

  Member(S session, Config config, Target target, long now) {
    this.session = session;
    this.target = target;
    maxStreams = config.maxStreams();
    spareIds = Math.min(MAX_SPARE_IDS, idsAfter(config.firstStreamId()) / 4);
    joinedAt = now;
    usedAt = now;
    restUntil = now;
  }

  private static long idsAfter(long id) {
    return (LAST_ID - id) / 2;
  }

  void observe(Backend<S> backend) {
    if (canOpen && !backend.canOpen(session)) {
      canOpen = false;
    }
    streams = backend.streamCount(session);
  }

  /** Sees what a program has done with the session directly. */
  void observe(SessionStats stats) {
    streamsEver = stats.streamsOpened() + stats.streamsAccepted();
    noteIdsLeft(stats.streamIdsLeft());
  }

  void opened(long streamId) {
    noteIdsLeft(idsAfter(streamId));
  }

  private void noteIdsLeft(long count) {
    if (count <= spareIds) {
      nearLastId = true;
    }
  }

  int load() {
    return streams + leases;
  }

  boolean hasRoom(long now) {
    return !retired && load() < maxStreams && now - restUntil >= 0;
  }

  long idleFor(long now) {
    long ever = streamsEver;
    if (load() > 0 || ever != streamsEverSeen) {
      streamsEverSeen = ever;
      usedAt = now;
    }
    return now - usedAt;
  }
}
