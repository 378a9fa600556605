package dev.plait.netty.child;

import dev.plait.engine.ByteSink;
import dev.plait.engine.EngineStream;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.CompositeByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.RecvByteBufAllocator;
import java.io.IOException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A child's input. Bytes leave the engine, and so earn the peer credit, only while a read is
 * pending; all that the parent reads in one turn for the child becomes one message.
 */
final class ChildReader implements ByteSink {
  private static final ByteBuffer NO_ROOM = ByteBuffer.allocate(0);
  private static final int MAX_BUFFERED_READ = 64 * 1024;

  /** Up to this size, a new array costs far less than a trip to Netty's pool and back. */
  private static final int MAX_UNPOOLED = 256;

  /** Past this many pieces the engine buffers the rest, which merges them. */
  private static final int MAX_PIECES = 32;

  private final ChildState child;

  /** Taken straight from the parent's input, and not yet delivered. */
  private @Nullable ByteBuf taken;

  private boolean takenIsCopy;

  /** The engine may have bytes, the end or a failure. */
  private boolean readable;

  private volatile boolean shutdown;

  ChildReader(ChildState child) {
    this.child = child;
  }

  boolean isShutdown() {
    return shutdown;
  }

  void beginRead() {
    child.readPending = true;
    if (readable) {
      child.serveLater();
    }
  }

  @Override
  public int take(ByteBuffer in, int index, int length) {
    if (!child.readPending
        || ChildOptions.of(child).hasReceiveAllocator()
        || (taken instanceof CompositeByteBuf pieces && pieces.numComponents() >= MAX_PIECES)) {
      return 0;
    }
    if (taken == null && length <= MAX_UNPOOLED) {
      byte[] bytes = new byte[length];
      in.get(index, bytes);
      taken = Unpooled.wrappedBuffer(bytes);
      takenIsCopy = false;
      return length;
    }
    ByteBuf piece = child.host.input.slice(index, length);
    if (piece == null && taken != null && takenIsCopy) {
      child.host.input.copy(in, index, length, taken);
      return length;
    }
    takenIsCopy = piece == null && taken == null;
    if (piece == null) {
      piece = child.channel.alloc().ioBuffer(length);
      child.host.input.copy(in, index, length, piece);
    }
    taken = taken == null ? piece : join(taken, piece);
    return length;
  }

  private ByteBuf join(ByteBuf first, ByteBuf next) {
    CompositeByteBuf pieces =
        first instanceof CompositeByteBuf composite
            ? composite
            : child.channel.alloc().compositeBuffer(MAX_PIECES).addComponent(true, first);
    return pieces.addComponent(true, next);
  }

  void markReadable() {
    readable = true;
  }

  boolean mayBeReadable() {
    return readable;
  }

  boolean hasBytes() {
    return taken != null || (child.stream != null && child.stream.available() > 0);
  }

  long unread() {
    EngineStream stream = child.stream;
    return (taken == null ? 0L : taken.readableBytes()) + (stream == null ? 0 : stream.available());
  }

  /** Makes one round of reads. There must be bytes. */
  void deliver(EngineStream stream) throws IOException {
    ChildOptions options = ChildOptions.of(child);
    if (taken == null && options.hasReceiveAllocator()) {
      deliverInAllocatedBuffers(stream, options);
    } else {
      do {
        ByteBuf bytes = taken != null ? taken : readBuffered(stream);
        taken = null;
        fire(bytes);
      } while (hasBytes() && options.isAutoRead());
    }
    child.channel.pipeline().fireChannelReadComplete();
    readable = true;
  }

  /** The allocator is the program's, so its trouble is this stream's alone. */
  @SuppressWarnings("deprecation") // Netty's own allocators return the deprecated Handle.
  private void deliverInAllocatedBuffers(EngineStream stream, ChildOptions options)
      throws IOException {
    try {
      RecvByteBufAllocator.Handle handle = options.readHandle();
      handle.reset(options);
      do {
        fire(fill(handle.allocate(options.getAllocator()), stream, handle));
      } while (hasBytes() && handle.continueReading());
      handle.readComplete();
    } catch (RuntimeException e) {
      throw new IOException("the receive allocator failed: " + e, e);
    }
  }

  @SuppressWarnings("deprecation")
  private static ByteBuf fill(
      ByteBuf bytes, EngineStream stream, RecvByteBufAllocator.Handle handle) throws IOException {
    try {
      int end = bytes.ensureWritable(1).writerIndex();
      handle.attemptedBytesRead(bytes.writableBytes());
      int count = stream.read(bytes.internalNioBuffer(end, bytes.writableBytes()));
      handle.lastBytesRead(count);
      handle.incMessagesRead(1);
      return bytes.writerIndex(end + count);
    } catch (RuntimeException e) {
      bytes.release();
      throw e;
    }
  }

  private void fire(ByteBuf bytes) {
    child.readPending = false;
    readable = hasBytes();
    child.channel.pipeline().fireChannelRead(bytes);
  }

  private ByteBuf readBuffered(EngineStream stream) throws IOException {
    int length = Math.min(stream.available(), MAX_BUFFERED_READ);
    if (length <= MAX_UNPOOLED) {
      byte[] bytes = new byte[length];
      stream.read(ByteBuffer.wrap(bytes));
      return Unpooled.wrappedBuffer(bytes);
    }
    ByteBuf bytes = child.channel.alloc().ioBuffer(length);
    return bytes.writerIndex(stream.read(bytes.internalNioBuffer(0, length)));
  }

  /** Call it with no bytes unread. Returns true, once, if the peer has ended its output. */
  boolean takeEnd(EngineStream stream) throws IOException {
    readable = false;
    if (shutdown || stream.read(NO_ROOM) >= 0) {
      return false;
    }
    shutdown = true;
    return true;
  }

  void shutdown() {
    shutdown = true;
    if (taken != null) {
      taken.release();
      taken = null;
    }
    EngineStream stream = child.stream;
    if (stream != null) {
      stream.shutdownInput();
      // A failure may have been waiting behind the bytes that are now gone.
      child.serveLater();
    }
  }
}
