package dev.plait.netty.carrier;

import dev.plait.error.SessionClosedException;

/** A handler whose presence ends a session as it is added, before the calls that wait for it. */
public interface FailedStart {
  /** Returns the session's close cause. */
  SessionClosedException cause();
}
