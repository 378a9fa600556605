package dev.plait.netty.child;

import dev.plait.engine.ByteSource;
import dev.plait.engine.EngineStream;
import dev.plait.error.StreamClosedException;
import dev.plait.netty.parent.ParentOutput;
import dev.plait.netty.parent.WrittenBuffers;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelProgressivePromise;
import io.netty.channel.ChannelPromise;
import io.netty.channel.FileRegion;
import io.netty.util.ReferenceCountUtil;
import io.netty.util.ReferenceCounted;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A child's output. Writes stay here, as the program's own buffers, until the engine pulls them,
 * which it does only with credit. So the water marks tie writability to the peer's window.
 */
final class ChildWriter implements ByteSource, WriteQueue.Holder {
  /**
   * Charged against the water marks for each write, so that tiny ones cannot pile up. As on a
   * socket, it is all that a file region is charged.
   */
  private static final int WRITE_OVERHEAD = 96;

  final Writability writability;
  private final ChildState child;

  /** Null while the stream is idle. The first flushed write always has bytes left. */
  private @Nullable WriteQueue writes;

  private boolean progressed = true;
  private boolean lostWrite;
  private volatile boolean shutdown;

  ChildWriter(ChildState child) {
    this.child = child;
    writability = new Writability(child);
  }

  boolean isShutdown() {
    return shutdown;
  }

  boolean isEmpty() {
    return writes == null || writes.size() == 0;
  }

  /** Whether the stream's failure has cost a write, which is when a socket would notice it. */
  boolean hasLostWrite() {
    return lostWrite;
  }

  /** False whenever a write would be rejected, or a loop that writes while it may would not end. */
  boolean isWritable() {
    return writability.hasRoom() && acceptsWrites();
  }

  private boolean acceptsWrites() {
    return !shutdown && child.isOpen() && child.failure() == null;
  }

  void write(Object message, ChannelPromise promise) {
    if (!(message instanceof ByteBuf || message instanceof FileRegion)) {
      reject(
          message,
          promise,
          new UnsupportedOperationException(
              "a stream carries ByteBufs and FileRegions, not "
                  + message.getClass().getName()
                  + "; is an encoder missing from the pipeline?"));
    } else if (!acceptsWrites()) {
      rejectAsTooLate(message, promise);
    } else if (!promise.setUncancellable()) {
      ReferenceCountUtil.safeRelease(message);
    } else if (message instanceof ByteBuf bytes) {
      int length = bytes.readableBytes();
      enqueue(bytes, bytes.readerIndex(), length, length, promise);
    } else {
      FileRegion region = (FileRegion) message;
      enqueue(region, region.transferred(), region.count() - region.transferred(), 0, promise);
    }
  }

  private void enqueue(
      ReferenceCounted message, long index, long length, int held, ChannelPromise promise) {
    if (length <= 0) {
      if (!promise.isVoid()) {
        queue().add(Unpooled.EMPTY_BUFFER, 0, 0, promise);
      }
      ReferenceCountUtil.safeRelease(message);
      return;
    }
    try {
      WrittenBuffers.hold(message);
    } catch (RuntimeException e) {
      promise.tryFailure(e);
      return;
    }
    queue().add(message, index, length, promise);
    writability.queued((long) held + WRITE_OVERHEAD);
  }

  private WriteQueue queue() {
    if (writes == null) {
      writes = new WriteQueue();
      writes.holder = this;
    }
    return writes;
  }

  private void reportIfEmpty(WriteQueue queue) {
    if (queue.size() == 0) {
      child.host.emptyQueues.add(queue);
    }
  }

  /** Call it only while it is empty. */
  @Override
  public void letGoOfQueue() {
    if (writes != null) {
      writes.holder = null;
      writes = null;
    }
  }

  private void rejectAsTooLate(Object message, ChannelPromise promise) {
    IOException cause = child.failure();
    if (cause != null) {
      noteLostWrite();
    } else if (child.isOpen()) {
      cause = new StreamClosedException("the output of " + child.stream + " is shut down");
    } else {
      cause = child.closed();
      warnOfLostReply(message, cause);
    }
    reject(message, promise, cause);
  }

  /** Few handlers look at a write's future, and the peer has seen a clean end with no reply. */
  private void warnOfLostReply(Object message, IOException cause) {
    boolean empty = message instanceof ByteBuf bytes && !bytes.isReadable();
    if (child.closedByPeer
        && !empty
        && !child.host.warnedOfLostReply
        && Objects.requireNonNull(child.stream).stats().bytesSent() == 0) {
      child.host.warnedOfLostReply = true;
      ChildState.LOG.log(
          System.Logger.Level.WARNING,
          "a reply was not sent on " + child.host.parent + ": " + cause.getMessage());
    }
  }

  private void reject(Object message, ChannelPromise promise, Exception cause) {
    ReferenceCountUtil.safeRelease(message);
    // A void promise reports to the pipeline, where a write that came too late is no news.
    if (!promise.isVoid() || (child.isOpen() && child.failure() == null)) {
      promise.tryFailure(cause);
    }
  }

  void flush() {
    WriteQueue queue = writes;
    if (queue == null || queue.flushed() == queue.size() || child.failure() != null) {
      return;
    }
    queue.flush();
    advance(queue, 0);
    offer();
  }

  void completeAfterFlushed(ChannelPromise promise) {
    if (writes == null || writes.flushed() == 0) {
      child.host.output.completeWhenWritten(promise);
    } else if (!promise.isVoid()) {
      writes.addFlushed(Unpooled.EMPTY_BUFFER, promise);
    }
  }

  /** Tells the engine of the flushed bytes. */
  void offer() {
    EngineStream stream = child.stream;
    if (stream != null && available() > 0) {
      try {
        stream.writeFrom(this);
      } catch (IOException e) {
        fail(e);
      }
    }
    child.host.turns.wake();
  }

  /** Flushes, and ends the stream's output, unless a failure has cut that short. */
  void shutdown(ChannelPromise promise) {
    EngineStream stream = child.stream;
    IOException failure = child.failure();
    if (failure != null) {
      shutdown = true;
      failUnflushed(failure);
      promise.tryFailure(failure);
    } else if (stream != null) {
      flush();
      shutdown = true;
      stream.shutdownOutput();
      completeAfterFlushed(promise);
      child.host.turns.wake();
    }
  }

  @Override
  public int available() {
    return writes == null ? 0 : (int) Math.min(writes.flushedBytes(), Integer.MAX_VALUE);
  }

  /** A frame goes whole or not at all. */
  @Override
  public void moveTo(ByteBuffer out, int length) {
    WriteQueue queue = Objects.requireNonNull(writes);
    ParentOutput output = child.host.output;
    output.beginPayload();
    try {
      append(queue, output, length);
    } catch (RuntimeException e) {
      output.dropPayload();
      throw e;
    }
    progressed = true;
    writability.sent(advance(queue, length));
  }

  private static void append(WriteQueue queue, ParentOutput output, int length) {
    long skip = queue.pulled();
    for (int i = 0, left = length; left > 0; i++) {
      int count = (int) Math.min(left, queue.length(i) - skip);
      if (count > 0) {
        ReferenceCounted message = queue.message(i);
        WrittenBuffers.check(message);
        if (message instanceof ByteBuf bytes) {
          output.append(bytes, (int) (queue.index(i) + skip), count);
        } else {
          output.append((FileRegion) message, queue.index(i) + skip, count);
        }
      }
      left -= count;
      skip = 0;
    }
  }

  /** Hands over the writes that end within {@code length} more bytes. Returns the charge freed. */
  private long advance(WriteQueue queue, int length) {
    ParentOutput output = child.host.output;
    long freed = 0;
    long left = length;
    while (queue.flushed() > 0) {
      ReferenceCounted message = queue.message(0);
      ChannelPromise promise = queue.promise(0);
      long size = queue.length(0);
      long count = Math.min(left, size - queue.pulled());
      queue.pull(count);
      left -= count;
      freed += message instanceof ByteBuf ? count : 0;
      if (count > 0 && !promise.isVoid() && promise instanceof ChannelProgressivePromise watched) {
        output.reportWhenWritten(watched, queue.pulled(), size);
      }
      if (queue.pulled() < size) {
        break;
      }
      if (size > 0) {
        output.release(message, size);
        freed += WRITE_OVERHEAD;
      }
      output.completeWhenWritten(promise);
      queue.removeFirst();
    }
    reportIfEmpty(queue);
    return freed;
  }

  boolean progressedSinceLastAsked() {
    boolean result = progressed;
    progressed = false;
    return result;
  }

  /** Drops every write. Call it only once the engine will pull no more. */
  void fail(IOException cause) {
    WriteQueue queue = writes;
    if (queue != null && queue.size() > 0) {
      WriteQueue dropped = queue.removeAll();
      reportIfEmpty(queue);
      noteLostWrite();
      fail(dropped, cause);
    }
  }

  private void failUnflushed(IOException cause) {
    WriteQueue queue = writes;
    if (queue != null) {
      WriteQueue dropped = queue.removeUnflushed();
      reportIfEmpty(queue);
      fail(dropped, cause);
    }
  }

  /** They must be out of the queue by now, since a listener may call back. */
  private void fail(WriteQueue dropped, IOException cause) {
    for (int i = 0; i < dropped.size(); i++) {
      child.host.output.release(dropped.message(i), i == 0 ? dropped.pulled() : 0);
      if (!dropped.promise(i).isVoid()) {
        dropped.promise(i).tryFailure(cause);
      }
    }
  }

  private void noteLostWrite() {
    lostWrite = true;
    child.serveLater();
  }
}
