package dev.plait.netty.parent;

import dev.plait.engine.Engine;
import dev.plait.netty.support.Turns;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** Feeds the parent's bytes to the engine, and stops reading while the engine is paused. */
public final class ParentInput {
  /** A slice keeps its whole buffer alive, so it must be at least this fraction of it. */
  private static final int MAX_PINNED_PER_BYTE = 16;

  private static final int MIN_SLICE = 2048;

  private final Channel parent;
  private final Turns turns;
  private final Engine engine;
  private final HeldInput held;

  /** The buffer that the engine is reading now, unless that is a held copy. */
  private @Nullable ByteBuf current;

  private int minSlice;
  private boolean ended;
  private @Nullable IOException failure;

  public ParentInput(Channel parent, Engine engine, Turns turns) {
    this.parent = parent;
    this.engine = engine;
    this.turns = turns;
    held = new HeldInput(engine);
  }

  public void receive(ByteBuf bytes) {
    try {
      if (ended) {
        return;
      }
      ByteBuffer view = bytes.nioBuffer().slice();
      if (held.isEmpty()) {
        ByteBuf whole = bytes.unwrap() == null ? bytes : bytes.unwrap();
        minSlice = Math.max(MIN_SLICE, whole.capacity() / MAX_PINNED_PER_BYTE);
        current = bytes;
        engine.receive(view, turns.now());
      }
      if (engine.isPaused() && !engine.isTerminated()) {
        if (!held.add(view, ReadSizes.lastOf(parent))) {
          end(new IOException("no memory was left for the peer's last bytes (sharedBudget)"));
        }
        throttle();
      }
    } finally {
      current = null;
      bytes.release();
    }
  }

  /** Returns part of what the engine is reading by reference, or null if it should be copied. */
  public @Nullable ByteBuf slice(int index, int length) {
    return current == null || length < minSlice
        ? null
        : current.retainedSlice(current.readerIndex() + index, length);
  }

  /** Appends part of {@code in}, which the engine is reading, to {@code destination}. */
  public void copy(ByteBuffer in, int index, int length, ByteBuf destination) {
    if (current != null) {
      destination.writeBytes(current, current.readerIndex() + index, length);
    } else {
      destination.writeBytes(in.slice(index, length));
    }
  }

  public void end(@Nullable IOException cause) {
    if (!ended) {
      ended = true;
      failure = cause;
    }
  }

  /** Offers what was held back, and after that the end of the input. */
  public void resume(long now, Runnable dispatch) {
    while (!held.isEmpty() && engine.wantsInput()) {
      held.offerFirst(engine, now);
      dispatch.run();
    }
    if (ended && held.isEmpty() && !engine.isTerminated()) {
      engine.tick(now);
      engine.inputEnded(failure);
    }
  }

  /** Lets go of what was held back, once the session has ended. */
  public void discard() {
    held.clear();
  }

  public boolean hasWork() {
    return (ended || !held.isEmpty()) && engine.wantsInput();
  }

  public void throttle() {
    if (parent.config().isAutoRead() != held.isEmpty()) {
      parent.config().setAutoRead(held.isEmpty());
    }
  }
}
