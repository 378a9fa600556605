package dev.plait.netty.child;

import dev.plait.netty.support.Tasks;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;
import java.util.concurrent.atomic.AtomicLongFieldUpdater;
import org.jspecify.annotations.Nullable;

/**
 * Holds a child's waiting bytes against its water marks. As on a socket, the state changes at once,
 * and the only event that comes inside a handler's call is that a write has filled the channel.
 */
final class Writability implements Runnable {
  private static final AtomicLongFieldUpdater<Writability> PENDING =
      AtomicLongFieldUpdater.newUpdater(Writability.class, "pending");
  private static final AtomicIntegerFieldUpdater<Writability> FULL =
      AtomicIntegerFieldUpdater.newUpdater(Writability.class, "full");

  private final ChildState child;

  /** Counts what the handlers hold, and writes on their way from other threads, too. */
  private volatile long pending;

  private volatile int full;

  /** Null until a handler asks for it. */
  private volatile @Nullable OutputView view;

  Writability(ChildState child) {
    this.child = child;
  }

  /** Thread-safe. */
  boolean hasRoom() {
    OutputView shown = view;
    return !isFull() && (shown == null || shown.isWritable());
  }

  boolean isFull() {
    return full != 0;
  }

  /** Thread-safe. */
  synchronized OutputView view() {
    if (view == null) {
      view = new OutputView(child.channel);
    }
    return view;
  }

  long pending() {
    return pending;
  }

  /** A write has reached the end of the pipeline. */
  void queued(long bytes) {
    if (fills(bytes)) {
      run();
    }
  }

  /** Called inside the engine, where no handler may run; {@link #update} follows. */
  void sent(long bytes) {
    PENDING.addAndGet(this, -bytes);
    if (isFull()) {
      child.serveLater();
    }
  }

  void update() {
    if (regainsRoom(pending)) {
      run();
    }
  }

  /** Thread-safe. */
  void heldInPipeline(long bytes) {
    if (fills(bytes)) {
      announceLater();
    }
  }

  /** Thread-safe. */
  void releasedByPipeline(long bytes) {
    if (regainsRoom(PENDING.addAndGet(this, -bytes))) {
      announceLater();
    }
  }

  private boolean fills(long bytes) {
    return PENDING.addAndGet(this, bytes) > child.channel.config().getWriteBufferHighWaterMark()
        && !isFull()
        && FULL.compareAndSet(this, 0, 1);
  }

  private boolean regainsRoom(long left) {
    return isFull()
        && (left == 0 || left < child.channel.config().getWriteBufferLowWaterMark())
        && FULL.compareAndSet(this, 1, 0);
  }

  /** The caller has bytes in hand, which a write made in answer to the event would overtake. */
  private void announceLater() {
    if (child.isOpen()) {
      Tasks.later(child.host.loop, this);
    }
  }

  /** Tells the handlers. */
  @Override
  public void run() {
    if (child.isOpen() && child.isRegistered()) {
      child.channel.pipeline().fireChannelWritabilityChanged();
    }
  }
}
