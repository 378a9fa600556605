package dev.plait.netty.child;

import static java.util.concurrent.TimeUnit.SECONDS;

import dev.plait.engine.EngineStream;
import dev.plait.error.PlaitException;
import dev.plait.netty.support.ShutdownWatch;
import io.netty.channel.Channel;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.channel.socket.ChannelInputShutdownReadComplete;
import java.io.IOException;
import java.util.Objects;

/**
 * The layer of a child that tells its handlers what came from the peer: its bytes, and then its end
 * or a failure.
 */
public abstract class ReceivingChild extends ClosingChild {
  /** How long a reader may stay paused on a stream that has failed. */
  private static final int PATIENCE_SECONDS = 2;

  /** How far a stream's failure has got. Each state leads only to those below it. */
  private enum Failure {
    UNREPORTED,
    /** The handlers have had the event. The exception follows the last byte. */
    REPORTED,
    /** Bytes are unread, and wait for as long as the event loop runs. */
    WAITING,
    /** A timer is checking that the handlers still read. */
    WATCHED,
    /** They get the last bytes without asking, as from epoll, so that the channel can close. */
    HANDING_OVER
  }

  private Failure failureState = Failure.UNREPORTED;

  ReceivingChild(Host host, Channel channel) {
    super(host, channel);
  }

  /** Does nothing until the handlers are there to hear it, or once they have. */
  void reportFailure(PlaitException failure) {
    if (failureState == Failure.UNREPORTED && phase == Phase.ACTIVE) {
      failureState = Failure.REPORTED;
      reader.markReadable();
      channel.pipeline().fireUserEventTriggered(host.failureEvent.apply(failure));
    }
  }

  /** Has the channel close soon, whether or not its handlers read. */
  void handOver() {
    if (failureState != Failure.UNREPORTED) {
      failureState = Failure.HANDING_OVER;
    }
  }

  void deliver() {
    EngineStream stream = this.stream;
    if (stream == null || !reader.mayBeReadable() || phase != Phase.ACTIVE) {
      return;
    }
    try {
      if (readPending && reader.hasBytes()) {
        reader.deliver(stream);
      }
      if (failureState != Failure.UNREPORTED) {
        deliverAfterFailure(stream);
      }
      if (!reader.hasBytes() && phase == Phase.ACTIVE) {
        deliverEnd(stream);
      }
    } catch (IOException e) {
      IOException failure = failure();
      channel.pipeline().fireExceptionCaught(Objects.requireNonNullElse(failure, e));
      if (failure == null) {
        // The peer knows of no trouble, and would take a close for the end of a whole reply.
        reset(0, e);
      } else {
        close();
      }
    }
  }

  /** Input that is complete waits for its reader without a limit, as a closed socket's does. */
  private void deliverAfterFailure(EngineStream stream) throws IOException {
    if (failureState == Failure.HANDING_OVER || host.loop.isShuttingDown()) {
      while (reader.hasBytes()) {
        reader.deliver(stream);
      }
    } else if (stream.isInputComplete()) {
      awaitReader();
    } else {
      limitPatience();
    }
  }

  private void awaitReader() {
    if (failureState == Failure.REPORTED && reader.hasBytes()) {
      failureState = Failure.WAITING;
      ShutdownWatch shutdown = new ShutdownWatch(this::handOverLater);
      shutdown.start(host.loop);
      closeFuture().addListener(closed -> shutdown.stop());
    }
  }

  /** If the stream has failed with bytes unread, its handlers must go on reading from now on. */
  void limitPatience() {
    awaitReader();
    if (failureState == Failure.WAITING) {
      failureState = Failure.WATCHED;
      watch();
    }
  }

  private void watch() {
    long unread = reader.unread();
    host.loop.schedule(() -> check(unread), PATIENCE_SECONDS, SECONDS);
  }

  private void check(long unreadBefore) {
    if (!isOpen() || !channel.config().isAutoClose()) {
      return;
    }
    if (reader.unread() < unreadBefore) {
      watch();
    } else {
      handOverLater();
    }
  }

  private void handOverLater() {
    handOver();
    serveLater();
  }

  /** A clean end waits for a read, like bytes. A failure with no bytes before it does not. */
  private void deliverEnd(EngineStream stream) throws IOException {
    IOException failure = failure();
    if (!readPending && failure == null) {
      return;
    }
    if (reader.takeEnd(stream)) {
      if (!ChildOptions.of(this).isAllowHalfClosure()) {
        closedByPeer = true;
        closeOrAbort();
        return;
      }
      channel
          .pipeline()
          .fireUserEventTriggered(ChannelInputShutdownEvent.INSTANCE)
          .fireUserEventTriggered(ChannelInputShutdownReadComplete.INSTANCE);
      closeIfShutDown();
    }
    if (failure != null && isOpen()) {
      throw failure;
    }
  }
}
