package dev.plait.netty.socket;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.netty.channel.Channel;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelPromise;
import io.netty.channel.ConnectTimeoutException;
import io.netty.util.concurrent.Future;
import java.net.ConnectException;
import java.net.SocketAddress;
import java.nio.channels.ClosedChannelException;
import java.util.function.Consumer;

/** A socket channel's connect, while its stream is being opened. Runs on the socket's loop. */
public final class Dial {
  /** Opens a stream with a handler. A timeout of 0 is none. */
  public interface Opener {
    Future<? extends Channel> open(ChannelHandler handler, int timeoutMillis);
  }

  /** The opener's own timeout says better what went wrong, so it gets this long to come first. */
  private static final long GRACE_MILLIS = 100;

  private final long startedAt = System.nanoTime();
  private final Channel socket;
  private final Link link;
  private final ChannelPromise promise;
  private final int timeoutMillis;
  private final Future<? extends Channel> open;
  private final Consumer<Channel> connected;

  /**
   * Starts the open.
   *
   * @param connected is given the stream just before {@code promise} succeeds
   */
  public Dial(
      Channel socket,
      Link link,
      Opener opener,
      ChannelPromise promise,
      Consumer<Channel> connected) {
    this.socket = socket;
    this.link = link;
    this.promise = promise;
    this.connected = connected;
    timeoutMillis = socket.config().getConnectTimeoutMillis();
    open = opener.open(link, timeoutMillis);
  }

  /** Tells {@code onDone}, on any thread, when to call {@link #finish}. A failure closes. */
  public void watch(SocketAddress there, Runnable onDone) {
    open.addListener(done -> onDone.run());
    Future<?> timer = timeoutMillis == 0 ? null : startTimer(there);
    promise.addListener(
        done -> {
          if (timer != null) {
            timer.cancel(false);
          }
          if (!done.isSuccess()) {
            socket.unsafe().close(socket.unsafe().voidPromise());
          }
        });
  }

  /** The opener keeps no time if its session has not started, or its event loop has stopped. */
  private Future<?> startTimer(SocketAddress there) {
    Runnable giveUp =
        () -> {
          if (!open.isDone()) {
            String why = "connection timed out after " + timeoutMillis + " ms: " + there;
            promise.tryFailure(new ConnectTimeoutException(why));
          }
        };
    return socket.eventLoop().schedule(giveUp, timeoutMillis + GRACE_MILLIS, MILLISECONDS);
  }

  /** Completes the connect, if the open is done. */
  public void finish() {
    if (!open.isDone() || promise.isDone()) {
      return;
    }
    if (!open.isSuccess()) {
      promise.tryFailure(asConnectFailure(open.cause()));
    } else if (promise.setUncancellable()) {
      connected.accept(open.getNow());
      promise.trySuccess();
      // As on a socket, even if a listener has closed the channel.
      socket.pipeline().fireChannelActive();
    }
  }

  /** The channel has closed. */
  public void abandon() {
    if (!open.cancel(false) && open.isSuccess()) {
      link.reset();
    }
    promise.tryFailure(new ClosedChannelException());
  }

  private ConnectException asConnectFailure(Throwable cause) {
    if (cause instanceof ConnectException known) {
      return known;
    }
    boolean late =
        timeoutMillis > 0 && System.nanoTime() - startedAt >= MILLISECONDS.toNanos(timeoutMillis);
    ConnectException failure =
        late
            ? new ConnectTimeoutException(cause.getMessage())
            : new ConnectException(cause.getMessage());
    failure.initCause(cause);
    return failure;
  }
}
