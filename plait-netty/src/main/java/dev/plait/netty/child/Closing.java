package dev.plait.netty.child;

import dev.plait.engine.EngineStream;
import dev.plait.error.StreamResetException;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelPromise;
import io.netty.channel.DefaultChannelPromise;
import io.netty.util.concurrent.Promise;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * Ends a child, by a close or a reset. The stream may outlive the channel: after a close it is kept
 * until the flushed writes have gone.
 */
final class Closing {
  private final ChildState child;
  private final ChildReader reader;
  private final ChildWriter writer;

  /** The promise of an open that waits, which the end fails. */
  @Nullable Promise<?> opening;

  /** Made when it is first asked for, since most streams never need one. */
  private volatile @Nullable ChannelPromise closeFuture;

  private volatile boolean announced;
  private boolean upload;

  Closing(ChildState child, ChildReader reader, ChildWriter writer) {
    this.child = child;
    this.reader = reader;
    this.writer = writer;
  }

  /** Thread-safe. */
  ChannelFuture closeFuture() {
    ChannelPromise future = closeFuture;
    if (future == null) {
      future = makeCloseFuture();
    }
    if (announced) {
      future.trySuccess();
    }
    return future;
  }

  private synchronized ChannelPromise makeCloseFuture() {
    ChannelPromise future = closeFuture;
    if (future == null) {
      future = new DefaultChannelPromise(child.channel, child.host.loop);
      future.setUncancellable();
      closeFuture = future;
    }
    return future;
  }

  void beginUpload() {
    upload = true;
  }

  boolean isUpload() {
    return upload;
  }

  boolean isUnfinishedUpload() {
    return upload && !writer.isShutdown();
  }

  void closeIfShutDown() {
    if (reader.isShutdown() && writer.isShutdown()) {
      close();
    }
  }

  /** Closes as a socket does, which with {@code SO_LINGER} 0 is by a reset. */
  void closeOrAbort() {
    if (child.isOpen() && ChildOptions.of(child).resetsOnClose()) {
      reset(0, null);
    } else {
      close();
    }
  }

  void close() {
    if (!child.isOpen()) {
      return;
    }
    if (child.streamId == 0
        || isUnfinishedUpload()
        || (child.phase != Phase.ACTIVE && isHandlingException())) {
      reset(0, null);
      return;
    }
    markClosed();
    writer.shutdown(child.channel.unsafe().voidPromise());
    releaseIfDone();
    child.host.hasClosedWriter |= child.isListed();
    announce();
  }

  /**
   * ChannelInitializer answers an exception with a plain close, which must not pass for a clean
   * end. Netty tells the channel nothing, so only the stack shows it.
   */
  private static boolean isHandlingException() {
    return StackWalker.getInstance()
        .walk(frames -> frames.anyMatch(frame -> frame.getMethodName().equals("exceptionCaught")));
  }

  void reset(long code, @Nullable IOException reason) {
    boolean wasOpen = child.isOpen();
    Promise<?> open = opening;
    opening = null;
    if (wasOpen) {
      markClosed();
    }
    EngineStream stream = child.stream;
    if (stream != null && child.isListed()) {
      stream.reset(code);
      release();
    }
    if (!writer.isEmpty()) {
      IOException cause = reason != null ? reason : child.failure();
      writer.fail(cause != null ? cause : child.closed());
    }
    if (wasOpen) {
      announce();
    }
    if (open != null) {
      open.tryFailure(reason != null ? reason : child.closed());
    }
  }

  /** A closed child's writes wait for credit, which a peer need never give. */
  void resetIfStalled() {
    if (child.isOpen() || writer.isEmpty()) {
      return;
    }
    if (writer.progressedSinceLastAsked()) {
      child.host.hasClosedWriter = true;
    } else {
      String why = "it is closed, and the peer takes no more of its bytes (writeTimeout)";
      reset(0, new StreamResetException(child.stream + " was reset by this end: " + why, 0));
    }
  }

  private void markClosed() {
    child.phase = child.phase.afterClose();
    reader.shutdown();
  }

  private void announce() {
    child.serveLater();
    child.host.status.publish();
    announced = true;
    ChannelPromise future = closeFuture;
    if (future != null) {
      future.trySuccess();
    }
  }

  /** Lets go of the stream once the channel is closed and nothing is left to send. */
  void releaseIfDone() {
    EngineStream stream = child.stream;
    if (stream != null && child.isListed() && !child.isOpen() && writer.isEmpty()) {
      stream.close();
      release();
    }
  }

  private void release() {
    child.host.roster.remove(child);
    child.host.turns.wake();
  }
}
