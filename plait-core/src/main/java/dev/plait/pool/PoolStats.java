package dev.plait.pool;

import java.io.IOException;
import java.util.Map;

/** An immutable snapshot of a pool's counters. Only Plait implements it, and may add to it. */
public interface PoolStats {
  /** Returns how many sessions take new streams. */
  int sessionCount();

  /** Returns how many sessions are retired and still finishing their streams. */
  int retiredSessions();

  /** Returns how many streams all of those carry. */
  int streamCount();

  /** Returns how many calls are waiting for a session. */
  int waiting();

  /** Returns how many streams the pool has opened. */
  long streamsOpened();

  /** Returns how many opens a session turned down and the pool then tried again. */
  long retries();

  /** Returns how many dials were started. */
  long dials();

  /** Returns how many of those failed or timed out. */
  long dialFailures();

  /** Returns the last failure of each address that has not given a session since. */
  Map<String, IOException> failures();
}
