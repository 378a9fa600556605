package dev.plait.netty;

import dev.plait.engine.ByteSource;
import dev.plait.engine.EngineStream;
import dev.plait.error.StreamClosedException;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelPromise;
import io.netty.util.ReferenceCountUtil;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;
import java.util.concurrent.atomic.AtomicLongFieldUpdater;

/**
 * A child's output. Writes stay here, as the program's own buffers, until the engine pulls them,
 * which it does only with credit. So the water marks tie writability to the peer's window.
 */
final class StreamWriter implements ByteSource {
  private static final AtomicLongFieldUpdater<StreamWriter> PENDING =
      AtomicLongFieldUpdater.newUpdater(StreamWriter.class, "pending");
  private static final AtomicIntegerFieldUpdater<StreamWriter> UNWRITABLE =
      AtomicIntegerFieldUpdater.newUpdater(StreamWriter.class, "unwritable");

  /** Charged against the water marks for each buffer, so that tiny writes cannot pile up. */
  private static final int BUFFER_OVERHEAD = 96;

  private final Lifecycle child;

  /** Buffers that have bytes, and promises, each of which waits for all that is ahead of it. */
  private final ArrayDeque<Object> flushed = new ArrayDeque<>(3);

  private final ArrayDeque<Object> unflushed = new ArrayDeque<>(2);
  private long flushedBytes;
  private boolean progressed = true;
  private volatile boolean shutdown;

  /** Counts writes on their way from other threads too. */
  private volatile long pending;

  private volatile int unwritable;

  StreamWriter(Lifecycle child) {
    this.child = child;
  }

  boolean isShutdown() {
    return shutdown;
  }

  boolean isEmpty() {
    return flushed.isEmpty() && unflushed.isEmpty();
  }

  /** False whenever a write would be rejected, or a loop that writes while it may would not end. */
  boolean isWritable() {
    return unwritable == 0 && acceptsWrites();
  }

  private boolean acceptsWrites() {
    return !shutdown && child.isOpen() && child.failure() == null;
  }

  long pending() {
    return pending;
  }

  void write(Object message, ChannelPromise promise) {
    if (!(message instanceof ByteBuf bytes)) {
      reject(
          message,
          promise,
          new UnsupportedOperationException(
              "a stream carries ByteBufs, not "
                  + message.getClass().getName()
                  + "; is an encoder missing from the pipeline?"));
    } else if (!acceptsWrites()) {
      reject(message, promise, whyClosed());
    } else if (!promise.setUncancellable()) {
      bytes.release();
    } else {
      int length = bytes.readableBytes();
      if (length > 0) {
        unflushed.add(bytes);
      } else {
        bytes.release();
      }
      if (!promise.isVoid()) {
        unflushed.add(promise);
      }
      if (length > 0) {
        addPending((long) length + BUFFER_OVERHEAD);
      }
    }
  }

  private void reject(Object message, ChannelPromise promise, Exception cause) {
    ReferenceCountUtil.release(message);
    // A void promise reports to the pipeline, where a write that came too late is no news.
    if (!promise.isVoid() || (child.isOpen() && child.failure() == null)) {
      promise.tryFailure(cause);
    }
  }

  private IOException whyClosed() {
    IOException failure = child.failure();
    if (failure != null) {
      return failure;
    }
    return child.isOpen()
        ? new StreamClosedException("the output of " + child.stream() + " is shut down")
        : child.closed();
  }

  void flush() {
    if (unflushed.isEmpty() || child.failure() != null) {
      return;
    }
    for (Object entry = unflushed.poll(); entry != null; entry = unflushed.poll()) {
      if (entry instanceof ByteBuf bytes) {
        flushedBytes += bytes.readableBytes();
        flushed.add(bytes);
      } else {
        completeAfterFlushed((ChannelPromise) entry);
      }
    }
    offer();
  }

  void completeAfterFlushed(ChannelPromise promise) {
    if (flushed.isEmpty()) {
      child.driver.output.completeWhenWritten(promise);
    } else if (!promise.isVoid()) {
      flushed.add(promise);
    }
  }

  /** Tells the engine of the flushed bytes. */
  void offer() {
    EngineStream stream = child.stream();
    if (stream != null && flushedBytes > 0) {
      try {
        stream.writeFrom(this);
      } catch (IOException e) {
        fail(e);
      }
    }
    child.driver.wake();
  }

  /** Flushes, and ends the stream's output, unless a failure has cut that short. */
  void shutdown(ChannelPromise promise) {
    EngineStream stream = child.stream();
    IOException failure = child.failure();
    if (failure != null) {
      shutdown = true;
      failAll(unflushed, failure);
      promise.tryFailure(failure);
    } else if (stream != null) {
      flush();
      shutdown = true;
      stream.shutdownOutput();
      completeAfterFlushed(promise);
      child.driver.wake();
    }
  }

  @Override
  public int available() {
    return (int) Math.min(flushedBytes, Integer.MAX_VALUE);
  }

  @Override
  public void moveTo(ByteBuffer out, int length) {
    ParentOutput output = child.driver.output;
    long freed = length;
    for (int left = length; left > 0; ) {
      ByteBuf bytes = (ByteBuf) flushed.element();
      int count = Math.min(left, bytes.readableBytes());
      output.append(bytes, count);
      left -= count;
      if (!bytes.isReadable()) {
        flushed.remove();
        bytes.release();
        freed += BUFFER_OVERHEAD;
        while (flushed.peek() instanceof ChannelPromise promise) {
          flushed.remove();
          output.completeWhenWritten(promise);
        }
      }
    }
    flushedBytes -= length;
    progressed = true;
    PENDING.addAndGet(this, -freed);
    if (unwritable != 0) {
      child.serveLater();
    }
  }

  boolean progressedSinceLastAsked() {
    boolean result = progressed;
    progressed = false;
    return result;
  }

  /** Drops every write. Call it only once the engine will pull no more. */
  void fail(IOException cause) {
    flushedBytes = 0;
    failAll(flushed, cause);
    failAll(unflushed, cause);
  }

  private void failAll(ArrayDeque<Object> entries, IOException cause) {
    for (Object entry = entries.poll(); entry != null; entry = entries.poll()) {
      if (entry instanceof ByteBuf bytes) {
        bytes.release();
      } else {
        ((ChannelPromise) entry).tryFailure(cause);
      }
    }
  }

  /** Thread-safe. */
  void addPending(long bytes) {
    PENDING.addAndGet(this, bytes);
    updateWritability();
  }

  /** Thread-safe. */
  void updateWritability() {
    int was = unwritable;
    boolean crossed =
        was == 0
            ? pending > child.channel.config().getWriteBufferHighWaterMark()
            : pending == 0 || pending < child.channel.config().getWriteBufferLowWaterMark();
    if (crossed && UNWRITABLE.compareAndSet(this, was, 1 - was) && child.isRegistered()) {
      child.channel.pipeline().fireChannelWritabilityChanged();
    }
  }
}
