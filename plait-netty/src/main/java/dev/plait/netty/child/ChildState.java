package dev.plait.netty.child;

import dev.plait.engine.EngineStream;
import dev.plait.error.PlaitException;
import dev.plait.error.StreamClosedException;
import dev.plait.netty.support.Tasks;
import io.netty.channel.Channel;
import io.netty.channel.ChannelPromise;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** What the parts of a child share. Only the event loop changes it. */
public abstract class ChildState extends Roster.Member {
  static final System.Logger LOG = System.getLogger("dev.plait.netty.StreamChannel");

  public final Host host;
  public final Channel channel;

  /** Null until it is connected. */
  @Nullable EngineStream stream;

  volatile Phase phase = Phase.NEW;

  /** Unsigned, and 0 until the stream is open. */
  volatile int streamId;

  boolean readPending;

  /** The peer ended its output, and half-closure was not allowed. */
  boolean closedByPeer;

  ChildState(Host host, Channel channel) {
    this.host = host;
    this.channel = channel;
  }

  public final boolean isOpen() {
    return phase.isOpen();
  }

  public final boolean isActive() {
    return isOpen() && streamId != 0;
  }

  public final boolean isRegistered() {
    return phase.isRegistered();
  }

  public final long streamId() {
    return Integer.toUnsignedLong(streamId);
  }

  final @Nullable PlaitException failure() {
    return stream == null ? null : stream.failure().orElse(null);
  }

  final void serveLater() {
    host.roster.serveLater(this);
    host.turns.wake();
  }

  public final void onLoop(Runnable action) {
    Tasks.run(host.loop, action);
  }

  /** Runs an action that completes {@code promise}, or fails that if the event loop is gone. */
  public final ChannelPromise onLoop(ChannelPromise promise, Runnable action) {
    if (host.loop.isShutdown() || !Tasks.run(host.loop, action)) {
      promise.tryFailure(closed());
    }
    return promise;
  }

  final IOException closed() {
    String name = streamId == 0 ? "the stream" : "stream " + streamId();
    if (closedByPeer) {
      return new StreamClosedException(
          name
              + " is closed, since the peer ended its output; to answer after that, set"
              + " ALLOW_HALF_CLOSURE or use StreamSetup.halfClosing");
    }
    return new StreamClosedException(name + (isOpen() ? " is not yet open" : " is closed"));
  }
}
