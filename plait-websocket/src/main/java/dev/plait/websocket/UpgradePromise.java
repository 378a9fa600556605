package dev.plait.websocket;

import io.netty.util.concurrent.DefaultPromise;
import io.netty.util.concurrent.EventExecutor;
import io.netty.util.concurrent.ImmediateEventExecutor;
import org.jspecify.annotations.Nullable;

/** A promise that is handed out before its event loop is known, and may outlive that loop. */
final class UpgradePromise extends DefaultPromise<Void> {
  private volatile @Nullable EventExecutor loop;

  UpgradePromise() {
    setUncancellable();
  }

  void bind(EventExecutor loop) {
    this.loop = loop;
  }

  @Override
  protected EventExecutor executor() {
    EventExecutor bound = loop;
    return bound == null || bound.isShutdown() ? ImmediateEventExecutor.INSTANCE : bound;
  }

  @Override
  protected void checkDeadLock() {
    if (loop != null) {
      super.checkDeadLock();
    }
  }
}
