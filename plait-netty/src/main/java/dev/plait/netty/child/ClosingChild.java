package dev.plait.netty.child;

import dev.plait.error.StreamResetException;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelPromise;
import io.netty.channel.DefaultChannelPromise;
import io.netty.util.concurrent.Promise;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * The layer of a child that ends it, by a close or a reset. The stream may outlive the channel:
 * after a close it is kept until the flushed writes have gone.
 */
public abstract class ClosingChild extends ChildState {
  final ChildReader reader = new ChildReader(this);
  final ChildWriter writer = new ChildWriter(this);

  /** The promise of an open that waits, which the end fails. */
  @Nullable Promise<?> opening;

  /** Made when it is first asked for, since most streams never need one. */
  private volatile @Nullable ChannelPromise closeFuture;

  private volatile boolean announced;
  private boolean upload;

  ClosingChild(Host host, Channel channel) {
    super(host, channel);
  }

  /** Thread-safe. */
  public ChannelFuture closeFuture() {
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
      future = new DefaultChannelPromise(channel, host.loop);
      future.setUncancellable();
      closeFuture = future;
    }
    return future;
  }

  public void beginUpload() {
    upload = true;
    if (stream != null) {
      stream.beginUpload();
    }
  }

  boolean isUpload() {
    return upload;
  }

  private boolean isUnfinishedUpload() {
    return upload && !writer.isShutdown();
  }

  public void resetUnlessFinished() {
    if (isUnfinishedUpload()) {
      reset(0);
    }
  }

  void closeIfShutDown() {
    if (reader.isShutdown() && writer.isShutdown()) {
      close();
    }
  }

  /** Closes as a socket does, which with {@code SO_LINGER} 0 is by a reset. */
  void closeOrAbort() {
    if (isOpen() && ChildOptions.of(this).resetsOnClose()) {
      reset(0);
    } else {
      close();
    }
  }

  void close() {
    if (!isOpen()) {
      return;
    }
    if (streamId == 0 || isUnfinishedUpload() || (phase != Phase.ACTIVE && isHandlingException())) {
      reset(0);
      return;
    }
    markClosed();
    writer.shutdown(channel.unsafe().voidPromise());
    releaseIfDone();
    host.hasClosedWriter |= isListed();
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

  public void reset(long code) {
    reset(code, null);
  }

  void reset(long code, @Nullable IOException reason) {
    boolean wasOpen = isOpen();
    Promise<?> open = opening;
    opening = null;
    if (wasOpen) {
      markClosed();
    }
    if (stream != null && isListed()) {
      stream.reset(code);
      release();
    }
    if (!writer.isEmpty()) {
      IOException cause = reason != null ? reason : failure();
      writer.fail(cause != null ? cause : closed());
    }
    writer.letGoOfQueue();
    if (wasOpen) {
      announce();
    }
    if (open != null) {
      open.tryFailure(reason != null ? reason : closed());
    }
  }

  /** A closed child's writes wait for credit, which a peer need never give. */
  public void resetIfStalled() {
    if (isOpen() || writer.isEmpty()) {
      return;
    }
    if (writer.progressedSinceLastAsked()) {
      host.hasClosedWriter = true;
    } else {
      String why = "it is closed, and the peer takes no more of its bytes (writeTimeout)";
      reset(0, new StreamResetException(stream + " was reset by this end: " + why, 0));
    }
  }

  private void markClosed() {
    phase = phase.afterClose();
    reader.shutdown();
  }

  private void announce() {
    serveLater();
    host.status.publish();
    announced = true;
    ChannelPromise future = closeFuture;
    if (future != null) {
      future.trySuccess();
    }
  }

  /** Lets go of the stream once the channel is closed and nothing is left to send. */
  public void releaseIfDone() {
    if (stream != null && isListed() && !isOpen() && writer.isEmpty()) {
      stream.close();
      writer.letGoOfQueue();
      release();
    }
  }

  private void release() {
    host.roster.remove(this);
    host.turns.wake();
  }
}
