package dev.plait.netty.accept;

import dev.plait.netty.child.Child;
import io.netty.channel.ChannelHandler;
import java.util.Objects;

/** Where a session's inbound streams go. Called on the session's event loop. */
public interface Taker {
  /**
   * Returns whether it took a stream. If it did not because it is not ready, it wakes the backlog
   * when it is.
   */
  boolean takeFrom(Backlog backlog);

  /** The backlog will have no more streams, so it need not be woken. */
  default void forget(Backlog backlog) {}

  static Taker adding(ChannelHandler handler) {
    Objects.requireNonNull(handler, "inbound");
    return backlog -> {
      Child child = backlog.accept();
      if (child != null) {
        child.start(handler);
      }
      return child != null;
    };
  }
}
