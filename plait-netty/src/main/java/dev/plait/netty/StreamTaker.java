package dev.plait.netty;

import io.netty.channel.ChannelHandler;
import java.util.Objects;

/** Where a session's inbound streams go. Called on the session's event loop. */
interface StreamTaker {
  /** Takes over a stream that is not yet registered. */
  void take(StreamChannel child);

  /** Returns whether it can take a stream now. If not, it wakes {@code driver} when it can. */
  default boolean isReady(Driver driver) {
    return true;
  }

  /** The session has ended, so it need not be woken. */
  default void forget(Driver driver) {}

  static StreamTaker adding(ChannelHandler handler) {
    Objects.requireNonNull(handler, "inbound");
    return child -> child.lifecycle.start(handler);
  }
}
