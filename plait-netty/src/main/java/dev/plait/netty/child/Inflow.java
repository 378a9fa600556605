package dev.plait.netty.child;

import static java.util.concurrent.TimeUnit.SECONDS;

import dev.plait.engine.EngineStream;
import dev.plait.error.PlaitException;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.channel.socket.ChannelInputShutdownReadComplete;
import java.io.IOException;
import java.util.Objects;

/** Tells a child's handlers what came from the peer: its bytes, and then its end or a failure. */
final class Inflow {
  /** How long a reader may stay paused before bytes that will never be complete. */
  private static final int PATIENCE_SECONDS = 2;

  /** How far a stream's failure has got. Each state leads only to those below it. */
  private enum Failure {
    UNREPORTED,
    /** The handlers have had the event. The exception follows the last byte. */
    REPORTED,
    /** A timer checks that the handlers still read. */
    WATCHED,
    /** They get the last bytes without asking, as from epoll, so that the channel can close. */
    HANDING_OVER
  }

  private final ChildState child;
  private final ChildReader reader;
  private final Closing closing;
  private Failure state = Failure.UNREPORTED;

  Inflow(ChildState child, ChildReader reader, Closing closing) {
    this.child = child;
    this.reader = reader;
    this.closing = closing;
  }

  /** Does nothing until the handlers are there to hear it, or once they have. */
  void report(PlaitException failure) {
    if (state == Failure.UNREPORTED && child.phase == Phase.ACTIVE) {
      state = Failure.REPORTED;
      reader.markReadable();
      child.channel.pipeline().fireUserEventTriggered(child.host.failureEvent.apply(failure));
    }
  }

  /** Has the channel close soon, whether or not its handlers read. */
  void handOver() {
    if (state != Failure.UNREPORTED) {
      state = Failure.HANDING_OVER;
    }
  }

  void deliver() {
    EngineStream stream = child.stream;
    if (stream == null || !reader.mayBeReadable() || child.phase != Phase.ACTIVE) {
      return;
    }
    try {
      if (child.readPending && reader.unread() > 0) {
        reader.deliver(stream);
      }
      if (state != Failure.UNREPORTED) {
        deliverAfterFailure(stream);
      }
      if (reader.unread() == 0 && child.phase == Phase.ACTIVE) {
        deliverEnd(stream);
      }
    } catch (IOException e) {
      child.channel.pipeline().fireExceptionCaught(Objects.requireNonNullElse(child.failure(), e));
      closing.close();
    }
  }

  /** Input that is complete waits for its reader without a limit, as a closed socket's does. */
  private void deliverAfterFailure(EngineStream stream) throws IOException {
    if (state == Failure.HANDING_OVER || child.host.loop.isShuttingDown()) {
      while (reader.unread() > 0) {
        reader.deliver(stream);
      }
    } else if (state == Failure.REPORTED && reader.unread() > 0 && !stream.isInputComplete()) {
      state = Failure.WATCHED;
      watch();
    }
  }

  private void watch() {
    long unread = reader.unread();
    child.host.loop.schedule(() -> check(unread), PATIENCE_SECONDS, SECONDS);
  }

  private void check(long unreadBefore) {
    if (!child.isOpen() || !child.channel.config().isAutoClose()) {
      return;
    }
    if (reader.unread() < unreadBefore) {
      watch();
    } else {
      handOver();
      child.serveLater();
    }
  }

  /** A clean end waits for a read, like bytes. A failure with no bytes before it does not. */
  private void deliverEnd(EngineStream stream) throws IOException {
    IOException failure = child.failure();
    if (!child.readPending && failure == null) {
      return;
    }
    if (reader.takeEnd(stream)) {
      if (!ChildOptions.of(child).isAllowHalfClosure()) {
        child.closedByPeer = true;
        closing.closeOrAbort();
        return;
      }
      child
          .channel
          .pipeline()
          .fireUserEventTriggered(ChannelInputShutdownEvent.INSTANCE)
          .fireUserEventTriggered(ChannelInputShutdownReadComplete.INSTANCE);
      closing.closeIfShutDown();
    }
    if (failure != null && child.isOpen()) {
      throw failure;
    }
  }
}
