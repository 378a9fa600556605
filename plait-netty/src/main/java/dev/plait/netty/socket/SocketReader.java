package dev.plait.netty.socket;

import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelPipeline;
import io.netty.channel.RecvByteBufAllocator;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.channel.socket.ChannelInputShutdownReadComplete;
import java.io.IOException;

/** Gives a socket channel's handlers what its link has received. Runs on the socket's loop. */
public final class SocketReader {
  /** Each state leads to the next. */
  private enum Input {
    OPEN,
    /** With half-closure, one more read gives the handlers the last event. */
    SHUT_DOWN,
    DONE
  }

  private final Channel socket;
  private final SocketOptions options;
  private final Link link;
  private volatile Input input = Input.OPEN;

  public SocketReader(Channel socket, SocketOptions options, Link link) {
    this.socket = socket;
    this.options = options;
    this.link = link;
  }

  public boolean isShutdown() {
    return input != Input.OPEN;
  }

  public void shutdown() {
    if (input == Input.OPEN) {
      input = Input.SHUT_DOWN;
      link.shutdownInput();
    }
  }

  public void beginRead() {
    options.readPending = true;
  }

  /** Asks the link for what the handlers want. Returns whether there is something for them now. */
  public boolean poll() {
    link.fetch();
    if (!options.readPending || input == Input.DONE) {
      return false;
    }
    return isShutdown() || link.received.held() > 0 || link.isInputComplete() || link.isOver();
  }

  /**
   * Makes a round of reads, if one was asked for. Returns whether it gave the handlers anything.
   */
  public boolean deliver() {
    if (!options.readPending || input == Input.DONE) {
      return false;
    }
    // The end comes after the last byte, so it must be looked for before the bytes are.
    boolean ended = isShutdown() || link.isInputComplete();
    if (link.received.held() > 0) {
      readRound();
    } else if (ended) {
      deliverEnd();
    } else {
      return false;
    }
    // A socket goes on reading, even if a handler holds back the pipeline's next read().
    options.readPending |= options.isAutoRead();
    return true;
  }

  /**
   * Returns whether the stream's failure must close the channel. Complete input still waits for its
   * reader, unless a write is waiting too. Without {@code AUTO_CLOSE}, only a read finds a failure.
   */
  public boolean isBroken() {
    if (!link.isOver() || link.failure() == null || link.isComplete()) {
      return false;
    }
    boolean cutShort = !isShutdown() && !link.isInputComplete();
    return options.isAutoClose()
        ? cutShort || isShutdown() || link.wantsRoom
        : cutShort && options.readPending && link.received.held() == 0;
  }

  /** Hands over the last bytes without being asked, as epoll does, and then the failure. */
  public void deliverFailure() {
    while (link.received.held() > 0 && socket.isOpen()) {
      readRound();
    }
    while (link.isInputComplete() && input != Input.DONE && socket.isOpen()) {
      deliverEnd();
    }
    IOException failure = link.failure();
    // A loop that shuts down closes its sockets without a word.
    if (failure != null && socket.isOpen() && !socket.eventLoop().isShuttingDown()) {
      socket.pipeline().fireExceptionCaught(failure);
    }
  }

  @SuppressWarnings("deprecation") // Netty's own allocators return the deprecated Handle.
  private void readRound() {
    ChannelPipeline pipeline = socket.pipeline();
    RecvByteBufAllocator.Handle handle = socket.unsafe().recvBufAllocHandle();
    handle.reset(options);
    try {
      do {
        ByteBuf bytes = handle.allocate(options.getAllocator()).ensureWritable(1);
        handle.attemptedBytesRead(bytes.writableBytes());
        handle.lastBytesRead(link.received.moveTo(bytes));
        handle.incMessagesRead(1);
        options.readPending = false;
        pipeline.fireChannelRead(bytes);
      } while (handle.continueReading() && link.received.held() > 0);
    } catch (RuntimeException | OutOfMemoryError e) {
      // The program's allocator failed. Reset first, or a handler's close would look like success.
      link.reset();
      pipeline.fireExceptionCaught(e);
      socket.unsafe().close(socket.unsafe().voidPromise());
      return;
    }
    handle.readComplete();
    pipeline.fireChannelReadComplete();
  }

  private void deliverEnd() {
    ChannelPipeline pipeline = socket.pipeline();
    options.readPending = false;
    if (isShutdown()) {
      input = Input.DONE;
      if (options.isAllowHalfClosure()) {
        pipeline.fireChannelReadComplete();
        fireIfOpen(ChannelInputShutdownReadComplete.INSTANCE);
      }
      return;
    }
    pipeline.fireChannelReadComplete();
    if (options.isAllowHalfClosure()) {
      input = Input.SHUT_DOWN;
      fireIfOpen(ChannelInputShutdownEvent.INSTANCE);
    } else {
      socket.unsafe().close(socket.unsafe().voidPromise());
    }
  }

  private void fireIfOpen(Object event) {
    if (socket.isOpen()) {
      socket.pipeline().fireUserEventTriggered(event);
    }
  }
}
