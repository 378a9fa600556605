package dev.plait;

import dev.plait.engine.ByteSink;
import dev.plait.engine.ByteSource;
import java.nio.ByteBuffer;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * One blocked call. While it waits the engine may use its buffer directly, under the session's
 * lock, which saves a copy; the call takes the buffer back before it returns.
 */
final class Waiter implements ByteSink, ByteSource {
  private static final ByteBuffer NO_BUFFER = ByteBuffer.allocate(0);

  final Thread thread = Thread.currentThread();
  final long calledAt = System.nanoTime();
  private final ByteBuffer buffer;

  /** Set last by the waker, so it also publishes the buffer's new contents. */
  volatile boolean woken;

  /** If set, no thread waits: waking runs this instead, off the lock. */
  final @Nullable Runnable callback;

  @Nullable Waiter next;

  Waiter() {
    this(NO_BUFFER);
  }

  Waiter(ByteBuffer buffer) {
    this.buffer = buffer;
    callback = null;
  }

  Waiter(Runnable callback) {
    buffer = NO_BUFFER;
    this.callback = callback;
  }

  void resume() {
    if (callback == null) {
      LockSupport.unpark(thread);
    } else {
      callback.run();
    }
  }

  @Override
  public int take(ByteBuffer in, int index, int length) {
    int count = Math.min(length, buffer.remaining());
    int position = buffer.position();
    buffer.put(position, in, index, count).position(position + count);
    return count;
  }

  @Override
  public int available() {
    return buffer.remaining();
  }

  @Override
  public void moveTo(ByteBuffer out, int length) {
    int from = buffer.position();
    int to = out.position();
    out.put(to, buffer, from, length).position(to + length);
    buffer.position(from + length);
  }
}
