package dev.plait.netty.parent;

import dev.plait.engine.Engine;
import dev.plait.netty.support.FileRegions;
import dev.plait.netty.support.Futures;
import dev.plait.netty.support.Turns;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelProgressivePromise;
import io.netty.channel.ChannelPromise;
import io.netty.channel.FileRegion;
import io.netty.util.ReferenceCountUtil;
import io.netty.util.ReferenceCounted;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.util.ArrayDeque;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Gathers the engine's output into one batch at a time. The next is not asked for until the parent
 * has written the last, so the queue stays in the engine, where streams take turns.
 */
public final class ParentOutput implements ChannelFutureListener {
  private static final ByteBuffer NO_ROOM = ByteBuffer.allocate(0);
  private static final int MIN_BUFFER = 1024;
  private static final int MIN_BATCH = 16 * 1024;
  private static final int MAX_BATCH = 1024 * 1024;

  /**
   * Nothing overtakes a batch, so batches shrink until the parent writes one in about this time.
   */
  private static final long BATCH_NANOS = TimeUnit.MILLISECONDS.toNanos(10);

  /** Below this, a copy costs less than another piece in a gathering write. */
  private static final int MIN_BY_REFERENCE = 8 * 1024;

  private final Channel parent;
  private final Turns turns;
  private final Engine engine;
  private final ChannelHandlerContext ctx;
  private final ArrayDeque<ByteBuf> pieces = new ArrayDeque<>();

  /** The writes that end in this batch or before it, and then those that wait for the next. */
  private final ArrayDeque<ChannelPromise> promises = new ArrayDeque<>();

  /** Written buffers to release once the engine's call has returned. */
  private final ArrayDeque<ReferenceCounted> copied = new ArrayDeque<>();

  /** Written buffers to release once the batch, which may have slices of them, is written. */
  private final ArrayDeque<ReferenceCounted> lent = new ArrayDeque<>();

  private final ArrayDeque<Runnable> reports = new ArrayDeque<>(1);
  private final ChannelFutureListener failureReporter = this::reportFailure;
  private int promisesInFlight;

  /** Takes headers and copied payload. Its reader index marks what is already among the pieces. */
  private ByteBuf buffer = Unpooled.EMPTY_BUFFER;

  /** The engine's view of {@link #buffer}, with the same indexes. */
  private ByteBuffer view = NO_ROOM;

  // How the batch stood when the current frame had only its header.
  private int piecesAtPayload;
  private int cutAtPayload;

  private int bufferSize = MIN_BUFFER;
  private int batchLimit = MIN_BATCH;
  private int batchSize;
  private long gatheredAt;
  private boolean transmitting;
  private boolean inFlight;
  private @Nullable Throwable failure;

  public ParentOutput(ChannelHandlerContext ctx, Engine engine, Turns turns) {
    this.ctx = ctx;
    this.engine = engine;
    this.turns = turns;
    parent = ctx.channel();
  }

  public boolean hasWork() {
    return isReady() && (engine.hasOutput() || !promises.isEmpty());
  }

  /** A closed parent is still written to: while input is paused, only that shows its death. */
  private boolean isReady() {
    return !inFlight && failure == null && (parent.isActive() || !parent.isOpen());
  }

  /** Adds to the batch. Returns false once there is nothing to add or no room for it. */
  public boolean gather(long now) {
    int room = Math.min(bufferSize, batchLimit - batchSize);
    if (room < MIN_BUFFER || !engine.hasOutput() || !isReady()) {
      return false;
    }
    if (view.capacity() - view.position() < room / 2) {
      finishBuffer();
      buffer = ctx.alloc().ioBuffer(room, room);
      view = buffer.nioBuffer(0, room).slice();
    }
    view.limit(Math.min(view.capacity(), view.position() + room));
    transmitting = true;
    int count = engine.transmit(view, now);
    transmitting = false;
    batchSize += count;
    gatheredAt = now;
    if (count > bufferSize / 2) {
      bufferSize = Math.min(4 * bufferSize, MAX_BATCH);
    }
    releaseAll(copied);
    return count > 0;
  }

  public void beginPayload() {
    piecesAtPayload = pieces.size();
    cutAtPayload = buffer.readerIndex();
  }

  /** Adds payload to the frame that the engine is making, and leaves its indexes alone. */
  public void append(ByteBuf payload, int index, int length) {
    if (length >= MIN_BY_REFERENCE && payload.isDirect()) {
      if (!payload.isContiguous()) {
        // A freed component must throw here, and not in the parent's write.
        payload.nioBuffers(index, length);
      }
      cutBuffer();
      pieces.add(payload.retainedSlice(index, length));
    } else if (payload.hasArray()) {
      view.put(payload.array(), payload.arrayOffset() + index, length);
    } else {
      buffer.setBytes(view.position(), payload, index, length);
      view.position(view.position() + length);
    }
  }

  /** Reads part of a file into the frame that the engine is making. */
  public void append(FileRegion payload, long position, int length) {
    try {
      FileRegions.read(payload, position, length, view);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Takes back the pieces that were cut since {@link #beginPayload}. */
  public void dropPayload() {
    while (pieces.size() > piecesAtPayload) {
      ReferenceCountUtil.safeRelease(pieces.removeLast());
    }
    buffer.setIndex(cutAtPayload, cutAtPayload);
  }

  /**
   * Releases a written buffer, of which {@code appended} bytes were appended, as soon as that is
   * safe. Freeing a buffer may run the program's code.
   */
  public void release(ReferenceCounted payload, long appended) {
    if (appended >= MIN_BY_REFERENCE && failure == null && (inFlight || !pieces.isEmpty())) {
      lent.add(payload);
    } else if (transmitting) {
      copied.add(payload);
    } else {
      WrittenBuffers.release(payload);
    }
  }

  private static void releaseAll(ArrayDeque<ReferenceCounted> payloads) {
    for (ReferenceCounted payload = payloads.poll(); payload != null; payload = payloads.poll()) {
      WrittenBuffers.release(payload);
    }
  }

  /** Completes {@code promise} once all that was appended so far is written. */
  public void completeWhenWritten(ChannelPromise promise) {
    if (!promise.isVoid()) {
      promises.add(promise);
    }
  }

  /** Tells {@code promise} of its progress once the batch that is being gathered is written. */
  public void reportWhenWritten(ChannelProgressivePromise promise, long done, long total) {
    reports.add(() -> promise.tryProgress(done, total));
  }

  private void cutBuffer() {
    buffer.writerIndex(view.position());
    if (buffer.isReadable()) {
      pieces.add(buffer.readRetainedSlice(buffer.readableBytes()));
    }
  }

  private void finishBuffer() {
    if (view.position() > buffer.readerIndex()) {
      pieces.add(buffer.writerIndex(view.position()));
    } else {
      buffer.release();
    }
    buffer = Unpooled.EMPTY_BUFFER;
    view = NO_ROOM;
  }

  public void send() {
    if (inFlight) {
      return;
    }
    finishBuffer();
    if (pieces.isEmpty()) {
      completePromises(promises.size());
      return;
    }
    inFlight = true;
    promisesInFlight = promises.size();
    bufferSize = Math.max(MIN_BUFFER, Math.min(4 * Integer.highestOneBit(batchSize), MAX_BATCH));
    while (pieces.size() > 1) {
      ctx.write(pieces.remove()).addListener(failureReporter);
    }
    ctx.writeAndFlush(pieces.remove()).addListener(this);
  }

  @Override
  public void operationComplete(ChannelFuture write) {
    if (write.isSuccess()) {
      long now = turns.now();
      engine.written(batchSize, now);
      resizeBatch(now - gatheredAt);
      batchSize = 0;
      inFlight = false;
      releaseAll(lent);
      for (Runnable report = reports.poll(); report != null; report = reports.poll()) {
        report.run();
      }
      completePromises(promisesInFlight);
    }
    reportFailure(write);
    turns.wake();
  }

  /** The streams' promises wait for the session's end, which knows the cause. */
  private void reportFailure(ChannelFuture write) {
    if (write.isSuccess()) {
      return;
    }
    if (!(write.cause() instanceof ClosedChannelException) || parent.isOpen()) {
      engine.outputFailed(Futures.asIoException(write.cause()), turns.now());
    } else if (engine.isPaused()) {
      // Otherwise the end of the input follows at once, and says better what happened.
      engine.outputFailed(new IOException("the channel was closed"), turns.now());
    }
  }

  private void resizeBatch(long took) {
    if (took > BATCH_NANOS) {
      setBatchLimit(Math.max(MIN_BATCH, batchLimit / 2));
    } else if (took < BATCH_NANOS / 4 && batchSize > batchLimit / 2) {
      setBatchLimit(Math.min(MAX_BATCH, batchLimit * 2));
    }
  }

  /** The kernel's queue follows the batch, until a link is so fast that it must never run dry. */
  private void setBatchLimit(int limit) {
    if (limit != batchLimit && engine.config().limitInFlight()) {
      ParentOptions.limitUnsent(parent, limit == MAX_BATCH ? 4L * limit : limit);
    }
    batchLimit = limit;
  }

  private void completePromises(int count) {
    for (int i = 0; i < count && !promises.isEmpty(); i++) {
      Futures.complete(promises.remove(), failure);
    }
  }

  /** Sends nothing more, and fails the writes that are not known to have gone out. */
  public void discard(Throwable cause) {
    failure = cause;
    finishBuffer();
    pieces.forEach(ReferenceCountUtil::safeRelease);
    pieces.clear();
    reports.clear();
    transmitting = false;
    releaseAll(copied);
    releaseAll(lent);
    completePromises(promises.size());
  }
}
