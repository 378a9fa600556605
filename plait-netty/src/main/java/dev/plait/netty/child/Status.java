package dev.plait.netty.child;

import dev.plait.engine.Engine;
import dev.plait.error.SessionClosedException;
import io.netty.channel.EventLoop;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The few facts about a session that any thread may ask for without waiting for its event loop. */
public final class Status {
  private final Engine engine;
  private final EventLoop loop;
  private volatile boolean canOpen = true;
  private volatile int streamCount;
  private volatile @Nullable SessionClosedException closeCause;

  Status(Engine engine, EventLoop loop) {
    this.engine = engine;
    this.loop = loop;
  }

  /** Call it before telling the program of a change, so that the program finds the change here. */
  public void publish() {
    if (streamCount != engine.streamCount()) {
      streamCount = engine.streamCount();
    }
    if (!engine.canOpen()) {
      canOpen = false;
      closeCause = engine.closeCause().orElse(null);
    }
  }

  public boolean canOpen() {
    refresh();
    return canOpen;
  }

  public int streamCount() {
    refresh();
    return streamCount;
  }

  public Optional<SessionClosedException> closeCause() {
    refresh();
    return Optional.ofNullable(closeCause);
  }

  private void refresh() {
    if (loop.inEventLoop()) {
      publish();
    }
  }
}
