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
  private final Channel socket;
  private final SocketOptions options;
  private final Link link;
  private volatile boolean shutdown;

  public SocketReader(Channel socket, SocketOptions options, Link link) {
    this.socket = socket;
    this.options = options;
    this.link = link;
  }

  public boolean isShutdown() {
    return shutdown;
  }

  public void shutdown() {
    shutdown = true;
    link.shutdownInput();
  }

  /** Asks for bytes. Returns whether there is something to deliver already. */
  public boolean beginRead() {
    options.readPending = true;
    link.fetch();
    return !shutdown && (link.received.held() > 0 || link.isInputComplete());
  }

  /** Makes a round of reads, if one was asked for. */
  public void deliver() {
    if (!options.readPending || shutdown) {
      return;
    }
    // The end comes after the last byte, so it must be looked for before the bytes are.
    boolean complete = link.isInputComplete();
    if (link.received.held() > 0) {
      readRound();
      link.fetch();
    } else if (complete) {
      socket.pipeline().fireChannelReadComplete();
      deliverEnd();
    }
  }

  /**
   * Returns whether the stream's failure must close the channel. Complete input still waits for its
   * reader, unless a write is waiting too.
   */
  public boolean isBroken() {
    return link.isOver()
        && link.failure() != null
        && (shutdown || !link.isInputComplete() || link.wantsRoom);
  }

  /** Hands over the last bytes without being asked, as epoll does, and then the failure. */
  public void deliverFailure() {
    while (link.received.held() > 0 && socket.isOpen()) {
      if (!readRound()) {
        break;
      }
    }
    if (link.isInputComplete() && !shutdown && socket.isOpen()) {
      deliverEnd();
    }
    IOException failure = link.failure();
    if (failure != null && socket.isOpen()) {
      socket.pipeline().fireExceptionCaught(failure);
    }
  }

  /** Returns false if the program's allocator failed. */
  @SuppressWarnings("deprecation") // Netty's own allocators return the deprecated Handle.
  private boolean readRound() {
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
      pipeline.fireExceptionCaught(e);
      link.reset();
      socket.unsafe().close(socket.unsafe().voidPromise());
      return false;
    }
    handle.readComplete();
    pipeline.fireChannelReadComplete();
    return true;
  }

  private void deliverEnd() {
    shutdown = true;
    if (options.isAllowHalfClosure()) {
      socket
          .pipeline()
          .fireUserEventTriggered(ChannelInputShutdownEvent.INSTANCE)
          .fireUserEventTriggered(ChannelInputShutdownReadComplete.INSTANCE);
    } else {
      socket.unsafe().close(socket.unsafe().voidPromise());
    }
  }
}
