package dev.plait.netty.socket;

import dev.plait.netty.support.FileRegions;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelOutboundBuffer;
import io.netty.channel.FileRegion;
import java.io.IOException;

/**
 * Copies a socket channel's flushed writes to its link, as far as the send buffer has room. As on a
 * socket, a write succeeds once it is copied. Runs on the socket's loop.
 */
public final class SocketWriter {
  /** Each chunk costs some memory, however small it is. Later writes wait, and then share one. */
  private static final int MAX_UNSENT_CHUNKS = 64;

  private static final int MAX_CHUNK = 64 * 1024;

  private final SocketOptions options;
  private final Link link;
  private boolean writing;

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
      return copy(writes, MAX_UNSENT_CHUNKS);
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

  /** Before the output ends, takes what a kernel would have had room for. */
  public void finish(ChannelOutboundBuffer writes) {
    if (writing || link.failure() != null) {
      return;
    }
    try {
      copy(writes, Integer.MAX_VALUE);
    } catch (IOException | RuntimeException e) {
      writes.remove(e);
    }
  }

  private boolean copy(ChannelOutboundBuffer writes, int maxChunks) throws IOException {
    writing = true;
    try {
      for (int spins = options.getWriteSpinCount(); spins > 0; ) {
        completeCopied(writes, 0);
        // Set before looking, so that room which appears meanwhile is not missed.
        link.wantsRoom = !writes.isEmpty();
        int room = Math.min(MAX_CHUNK, options.getSendBufferSize() - link.unsentBytes());
        if (writes.isEmpty() || room <= 0 || link.unsentChunks() >= maxChunks) {
          return true;
        }
        link.wantsRoom = false;
        ByteBuf chunk = nextChunk(writes, room);
        int length = chunk.readableBytes();
        link.send(chunk);
        completeCopied(writes, length);
        spins -= length < MAX_CHUNK ? 1 : 0;
      }
      link.wantsRoom = !writes.isEmpty();
      return writes.isEmpty();
    } finally {
      writing = false;
    }
  }

  /** A write that cannot be read resets the stream, which would otherwise end cleanly at a gap. */
  private ByteBuf nextChunk(ChannelOutboundBuffer writes, int room) throws IOException {
    ByteBuf chunk = null;
    try {
      if (writes.current() instanceof FileRegion region) {
        int length = (int) Math.min(room, region.count() - region.transferred());
        chunk = options.getAllocator().ioBuffer(length);
        FileRegions.read(region, region.transferred(), length, chunk.internalNioBuffer(0, length));
        return chunk.writerIndex(length);
      }
      int length = (int) Math.min(room, Math.max(1, writes.totalPendingWriteBytes()));
      chunk = options.getAllocator().ioBuffer(length);
      writes.forEachFlushedMessage(new Gatherer(chunk, length, writes.currentProgress()));
      return chunk;
    } catch (Exception e) {
      if (chunk != null) {
        chunk.release();
      }
      link.reset();
      throw e instanceof IOException io ? io : new IOException("a write could not be read", e);
    }
  }

  /** Completes the writes that end within {@code length} more bytes. Their listeners may close. */
  private static void completeCopied(ChannelOutboundBuffer writes, int length) {
    long left = length;
    for (Object first = writes.current(); first != null; first = writes.current()) {
      long unsent;
      if (first instanceof FileRegion region) {
        // A region counts for itself, and shares its chunk with nothing.
        unsent = region.count() - region.transferred() + left;
      } else {
        unsent = ((ByteBuf) first).readableBytes() - writes.currentProgress();
      }
      long count = Math.min(left, unsent);
      left -= count;
      if (count > 0) {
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
