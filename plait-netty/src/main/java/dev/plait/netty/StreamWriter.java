package dev.plait.netty;

import dev.plait.engine.ByteSource;
import dev.plait.engine.EngineStream;
import dev.plait.error.StreamClosedException;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelPromise;
import io.netty.util.ReferenceCountUtil;
import java.io.IOException;
import java.nio.ByteBuffer;

/**
 * A child's output. Writes stay here, as the program's own buffers, until the engine pulls them,
 * which it does only with credit. So the water marks tie writability to the peer's window.
 */
final class StreamWriter implements ByteSource {
  /** Charged against the water marks for each buffer, so that tiny writes cannot pile up. */
  private static final int BUFFER_OVERHEAD = 96;

  private final Lifecycle child;

  /** The flushed writes, of which the first has bytes, and then the others. */
  private final WriteQueue writes = new WriteQueue();

  private int flushed;
  private long flushedBytes;
  private long unflushedBytes;

  /** How much of the first write the engine has pulled. */
  private int pulled;

  private boolean progressed = true;
  private volatile boolean shutdown;

  StreamWriter(Lifecycle child) {
    this.child = child;
  }

  boolean isShutdown() {
    return shutdown;
  }

  boolean isEmpty() {
    return writes.size() == 0;
  }

  /** False whenever a write would be rejected, or a loop that writes while it may would not end. */
  boolean isWritable() {
    return !child.writability.isFull() && acceptsWrites();
  }

  private boolean acceptsWrites() {
    return !shutdown && child.isOpen() && child.failure() == null;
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
      ReferenceCountUtil.safeRelease(bytes);
    } else if (bytes.isReadable()) {
      enqueue(bytes, promise);
    } else {
      if (!promise.isVoid()) {
        writes.insert(writes.size(), Unpooled.EMPTY_BUFFER, 0, 0, promise);
      }
      ReferenceCountUtil.safeRelease(bytes);
    }
  }

  private void enqueue(ByteBuf bytes, ChannelPromise promise) {
    try {
      WrittenBuffers.hold(bytes);
    } catch (RuntimeException e) {
      promise.tryFailure(e);
      return;
    }
    int length = bytes.readableBytes();
    writes.insert(writes.size(), bytes, bytes.readerIndex(), length, promise);
    unflushedBytes += length;
    child.writability.queued((long) length + BUFFER_OVERHEAD);
  }

  private void reject(Object message, ChannelPromise promise, Exception cause) {
    ReferenceCountUtil.safeRelease(message);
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
    if (flushed == writes.size() || child.failure() != null) {
      return;
    }
    flushed = writes.size();
    flushedBytes += unflushedBytes;
    unflushedBytes = 0;
    advance(0);
    offer();
  }

  void completeAfterFlushed(ChannelPromise promise) {
    if (flushed == 0) {
      child.driver.output.completeWhenWritten(promise);
    } else if (!promise.isVoid()) {
      writes.insert(flushed++, Unpooled.EMPTY_BUFFER, 0, 0, promise);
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
      failFrom(flushed, 0, failure);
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

  /** A frame goes whole or not at all. */
  @Override
  public void moveTo(ByteBuffer out, int length) {
    ParentOutput output = child.driver.output;
    output.beginPayload();
    try {
      append(output, length);
    } catch (RuntimeException e) {
      output.dropPayload();
      throw e;
    }

    progressed = true;
    child.writability.sent(advance(length));
  }

  private void append(ParentOutput output, int length) {
    int skip = pulled;
    for (int i = 0, left = length; left > 0; i++) {
      int count = Math.min(left, writes.length(i) - skip);
      if (count > 0) {
        ByteBuf bytes = writes.bytes(i);
        WrittenBuffers.check(bytes);
        output.append(bytes, writes.index(i) + skip, count);
      }
      left -= count;
      skip = 0;
    }
  }

  /** Hands over the writes that end within {@code length} more bytes. Returns the charge freed. */
  private long advance(int length) {
    ParentOutput output = child.driver.output;
    long freed = length;
    long reached = (long) pulled + length;
    for (; flushed > 0 && writes.length(0) <= reached; flushed--) {
      int size = writes.length(0);
      if (size > 0) {
        output.release(writes.bytes(0), size);
        reached -= size;
        freed += BUFFER_OVERHEAD;
      }
      output.completeWhenWritten(writes.promise(0));
      writes.removeFirst();
    }
    pulled = (int) reached;
    flushedBytes -= length;
    return freed;
  }

  boolean progressedSinceLastAsked() {
    boolean result = progressed;
    progressed = false;
    return result;
  }

  /** Drops every write. Call it only once the engine will pull no more. */
  void fail(IOException cause) {
    int pulledOfFirst = pulled;
    flushed = 0;
    flushedBytes = 0;
    pulled = 0;

    failFrom(0, pulledOfFirst, cause);
  }

  /** Takes them all out first, since a listener may call back. */
  private void failFrom(int position, int pulledOfFirst, IOException cause) {
    unflushedBytes = 0;
    WriteQueue dropped = writes.removeFrom(position);
    for (int i = 0; i < dropped.size(); i++) {
      child.driver.output.release(dropped.bytes(i), i == 0 ? pulledOfFirst : 0);
      if (!dropped.promise(i).isVoid()) {
        dropped.promise(i).tryFailure(cause);
      }
    }
  }
}
