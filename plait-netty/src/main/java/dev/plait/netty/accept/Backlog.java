package dev.plait.netty.accept;

import dev.plait.netty.child.Child;
import org.jspecify.annotations.Nullable;

/** The streams of one session that wait to be accepted. */
public interface Backlog {
  /** Returns the next, not yet registered, or null. Call it on the session's event loop. */
  @Nullable Child accept();

  /** Has the session ask its taker again. Returns false if it never will. Thread-safe. */
  boolean wake();
}
