package dev.plait.netty.socket;

import static java.util.concurrent.TimeUnit.SECONDS;

import dev.plait.netty.support.RegionSink;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelOutboundBuffer;
import io.netty.channel.EventLoop;
import io.netty.channel.FileRegion;
import io.netty.util.ReferenceCountUtil;
import io.netty.util.concurrent.Future;
import io.netty.util.concurrent.Promise;
import java.io.IOException;

/**
 * Copies a socket channel's flushed writes to its link, as far as the send buffer has room. As on a
 * socket, a write succeeds once it is copied. Runs on the socket's loop.
 */
public final class SocketWriter {
  /** Each chunk costs some memory, however small it is. Later writes wait, and then share one. */
  private static final int MAX_UNSENT_CHUNKS = 64;

  /** At the end nothing can wait. This only stops a file region that yields no bytes. */
  private static final int MAX_LAST_CHUNKS = 64 * 1024;

  private static final int MAX_CHUNK = 64 * 1024;

  /**
   * Linux grows a send buffer to this, and libraries that close without waiting for their last
   * write rely on it.
   */
  private static final int GROWN_SEND_BUFFER = 4 * 1024 * 1024;

  /** A writer that has had no room for this long is stalled, and gets no more. */
  private static final long STALL_NANOS = SECONDS.toNanos(1);

  private final SocketOptions options;
  private final Link link;
  private long copiedAt = System.nanoTime();
  private boolean finishing;
  private volatile boolean shutdown;

  public SocketWriter(SocketOptions options, Link link) {
    this.options = options;
    this.link = link;
  }

  /** Returns a message that no later change by the program can reach, as far as a socket does. */
  public Object filter(Object message) {
    if (message instanceof ByteBuf bytes) {
      if (bytes.isDirect() || !bytes.isReadable()) {
        return bytes;
      }
      int length = bytes.readableBytes();
      ByteBuf copy = options.getAllocator().ioBuffer(length);
      try {
        copy.writeBytes(bytes, bytes.readerIndex(), length);
      } catch (RuntimeException e) {
        copy.release();
        throw e;
      }
      bytes.release();
      return copy;
    } else if (message instanceof FileRegion) {
      return message;
    }
    throw new UnsupportedOperationException(
        "unsupported message type: "
            + message.getClass().getName()
            + " (expected: ByteBuf, FileRegion)");
  }

  public boolean isWaiting() {
    return link.wantsRoom;
  }

  /** Returns false if it stopped only to let other channels have the event loop. */
  public boolean write(ChannelOutboundBuffer writes) throws IOException {
    IOException failure = link.failure();
    if (failure == null) {
      return copy(writes);
    }
    if (!options.isAutoClose() || (link.isOver() && link.received.held() == 0)) {
      link.wantsRoom = false;
      throw failure;
    }
    // Failing the write would close the channel, and so lose the bytes that are still to be read.
    link.wantsRoom = true;
    link.fetchTheRest();
    return !link.isOver();
  }

  /**
   * Before the output ends, takes what a kernel would have had room for.
   *
   * @param flush calls {@link #write}, unless it is inside that already
   */
  public void finish(Runnable flush) {
    if (link.failure() != null || finishing) {
      return;
    }
    finishing = true;
    try {
      flush.run();
    } finally {
      finishing = false;
    }
  }

  public boolean isShutdown() {
    return shutdown;
  }

  public void shutdown() {
    shutdown = true;
    link.shutdownOutput(() -> {});
  }

  /** Ends the output. The future succeeds once it is all written, or after {@code seconds}. */
  public Future<Void> linger(EventLoop loop, int seconds) {
    Promise<Void> sent = loop.newPromise();
    Future<?> limit = loop.schedule(() -> {}, seconds, SECONDS);
    // A loop that shuts down cancels the timer, which must end the wait too.
    limit.addListener(done -> sent.trySuccess(null));
    sent.addListener(done -> limit.cancel(false));
    link.shutdownOutput(() -> sent.trySuccess(null));
    return sent;
  }

  private boolean copy(ChannelOutboundBuffer writes) throws IOException {
    // Both limits end the loop, however fast the session empties the send buffer.
    long allowance = capacity(writes);
    int spins = finishing ? MAX_LAST_CHUNKS : options.getWriteSpinCount();
    while (true) {
      completeCopied(writes, 0);
      // Set before looking, so that room which appears meanwhile is not missed.
      link.wantsRoom = !writes.isEmpty();
      int room = Math.min(MAX_CHUNK, capacity(writes) - link.unsentBytes());
      boolean tooMany = !finishing && link.unsentChunks() >= MAX_UNSENT_CHUNKS;
      if (writes.isEmpty() || room <= 0 || tooMany) {
        return true;
      }
      if (allowance <= 0 || spins == 0) {
        return false;
      }
      link.wantsRoom = false;
      int length = sendChunk(writes, room);
      allowance -= length;
      spins -= length < MAX_CHUNK ? 1 : 0;
    }
  }

  /** It grows only at the end, and only for bytes that are in memory already. */
  private int capacity(ChannelOutboundBuffer writes) {
    boolean grows =
        finishing
            && options.hasDefaultSendBuffer()
            && writes.current() instanceof ByteBuf
            && System.nanoTime() - copiedAt < STALL_NANOS;
    return grows ? GROWN_SEND_BUFFER : options.getSendBufferSize();
  }

  /** A write that cannot be read resets the stream, which would otherwise end cleanly at a gap. */
  private int sendChunk(ChannelOutboundBuffer writes, int room) throws IOException {
    FileRegion region = writes.current() instanceof FileRegion first ? first : null;
    ByteBuf chunk = null;
    long progress;
    try {
      long waiting =
          region == null ? writes.totalPendingWriteBytes() : region.count() - region.transferred();
      chunk = options.getAllocator().ioBuffer((int) Math.min(room, waiting));
      progress = region == null ? gather(writes, chunk, room) : transfer(region, chunk, room);
    } catch (Exception | OutOfMemoryError e) {
      ReferenceCountUtil.release(chunk);
      link.reset();
      throw e instanceof IOException io ? io : new IOException("a write could not be read", e);
    }
    int length = chunk.readableBytes();
    link.send(chunk);
    copiedAt = System.nanoTime();
    if (region == null) {
      completeCopied(writes, progress);
    } else if (progress > 0) {
      writes.progress(progress);
    }
    return length;
  }

  private static long gather(ChannelOutboundBuffer writes, ByteBuf chunk, int room)
      throws Exception {
    writes.forEachFlushedMessage(new Gatherer(chunk, room, writes.currentProgress()));
    return chunk.readableBytes();
  }

  /** A region that encodes its content counts its progress in other bytes than it writes. */
  private static long transfer(FileRegion region, ByteBuf chunk, int room) throws IOException {
    RegionSink sink = new RegionSink(chunk, room);
    long before = region.transferred();
    long moved = 1;
    while (moved > 0 && !sink.isFull() && region.transferred() < region.count()) {
      moved = region.transferTo(sink, region.transferred());
    }
    return region.transferred() - before;
  }

  /**
   * Completes the writes that end within {@code length} more bytes of buffers. Their listeners may
   * close.
   */
  private static void completeCopied(ChannelOutboundBuffer writes, long length) {
    long left = length;
    for (Object first = writes.current(); first != null; first = writes.current()) {
      long unsent =
          first instanceof FileRegion region
              ? region.count() - region.transferred()
              : ((ByteBuf) first).readableBytes() - writes.currentProgress();
      long count = Math.min(left, unsent);
      if (count > 0) {
        left -= count;
        writes.progress(count);
      }
      if (count < unsent) {
        return;
      }
      writes.remove();
    }
  }

  /** Copies from the buffers at the head of the queue, and leaves their indexes alone. */
  private static final class Gatherer implements ChannelOutboundBuffer.MessageProcessor {
    private final ByteBuf chunk;
    private int room;
    private int skip;

    Gatherer(ByteBuf chunk, int room, long skip) {
      this.chunk = chunk;
      this.room = room;
      this.skip = (int) skip;
    }

    @Override
    public boolean processMessage(Object message) {
      if (!(message instanceof ByteBuf bytes)) {
        return false;
      }
      int count = Math.min(room, bytes.readableBytes() - skip);
      chunk.writeBytes(bytes, bytes.readerIndex() + skip, count);
      room -= count;
      skip = 0;
      return room > 0;
    }
  }
}
