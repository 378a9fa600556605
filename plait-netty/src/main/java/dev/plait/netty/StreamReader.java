package dev.plait.netty;

import dev.plait.engine.ByteSink;
import dev.plait.engine.EngineStream;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.CompositeByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelPipeline;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.channel.socket.ChannelInputShutdownReadComplete;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A child's input. Bytes leave the engine, and so earn the peer credit, only while a read is
 * pending; all that the parent reads in one turn for the child becomes one message.
 */
final class StreamReader implements ByteSink {
  private static final ByteBuffer NO_ROOM = ByteBuffer.allocate(0);
  private static final int MAX_BUFFERED_READ = 64 * 1024;

  /** Up to this size, a new array costs far less than a trip to Netty's pool and back. */
  private static final int MAX_UNPOOLED = 256;

  /** Past this many pieces the engine buffers the rest, which merges them. */
  private static final int MAX_PIECES = 32;

  private final Lifecycle child;

  /** Taken straight from the parent's input, and not yet delivered. */
  private @Nullable ByteBuf taken;

  private boolean takenIsCopy;
  private boolean readPending;

  /** The engine may have bytes, the end or a failure. */
  private boolean readable;

  private volatile boolean shutdown;

  StreamReader(Lifecycle child) {
    this.child = child;
  }

  boolean isShutdown() {
    return shutdown;
  }

  void beginRead() {
    readPending = true;
    if (readable) {
      child.serveLater();
    }
  }

  void cancelRead() {
    readPending = false;
  }

  @Override
  public int take(ByteBuffer in, int index, int length) {
    if (!readPending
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
    ByteBuf piece = child.driver.input.slice(index, length);
    if (piece == null && taken != null && takenIsCopy) {
      child.driver.input.copy(in, index, length, taken);
      return length;
    }
    takenIsCopy = piece == null && taken == null;
    if (piece == null) {
      piece = child.channel.alloc().ioBuffer(length);
      child.driver.input.copy(in, index, length, piece);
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

  void onReadable() {
    readable = true;
    deliver();
  }

  void deliver() {
    EngineStream stream = child.stream();
    if (stream == null || !readable || !child.isStarted()) {
      return;
    }
    try {
      if (readPending && hasBytes(stream)) {
        deliverBytes(stream);
      }
      if (!hasBytes(stream) && child.isStarted()) {
        deliverEnd(stream);
      }
    } catch (IOException e) {
      child.channel.pipeline().fireExceptionCaught(Objects.requireNonNullElse(child.failure(), e));
      child.close();
    }
  }

  private boolean hasBytes(EngineStream stream) {
    return taken != null || stream.available() > 0;
  }

  private void deliverBytes(EngineStream stream) throws IOException {
    ChannelPipeline pipeline = child.channel.pipeline();
    do {
      ByteBuf bytes = taken != null ? taken : readBuffered(stream);
      taken = null;
      readPending = false;
      readable = hasBytes(stream);
      pipeline.fireChannelRead(bytes);
    } while (hasBytes(stream) && child.channel.config().isAutoRead());
    pipeline.fireChannelReadComplete();
    readable = true;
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

  /** A clean end waits for a read, like bytes. A failure with no bytes before it does not. */
  private void deliverEnd(EngineStream stream) throws IOException {
    IOException failure = child.failure();
    if (!readPending && failure == null) {
      return;
    }
    readable = false;
    if (!shutdown && stream.read(NO_ROOM) < 0) {
      shutdown = true;
      if (!child.channel.config().isAllowHalfClosure()) {
        child.close();
        return;
      }
      child
          .channel
          .pipeline()
          .fireUserEventTriggered(ChannelInputShutdownEvent.INSTANCE)
          .fireUserEventTriggered(ChannelInputShutdownReadComplete.INSTANCE);
      child.closeIfShutDown();
    }
    if (failure != null && child.isOpen()) {
      throw failure;
    }
  }

  void shutdown() {
    shutdown = true;
    if (taken != null) {
      taken.release();
      taken = null;
    }
    EngineStream stream = child.stream();
    if (stream != null) {
      stream.shutdownInput();
      // A failure may have been waiting behind the bytes that are now gone.
      child.serveLater();
    }
  }
}
