package dev.plait.netty;

import dev.plait.config.Config;
import dev.plait.engine.SessionStats;
import dev.plait.engine.StreamStats;
import dev.plait.error.SessionClosedException;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import io.netty.channel.socket.ChannelInputShutdownReadComplete;
import io.netty.util.concurrent.DefaultPromise;
import io.netty.util.concurrent.EventExecutor;
import io.netty.util.concurrent.Future;
import io.netty.util.concurrent.ImmediateEventExecutor;
import io.netty.util.concurrent.Promise;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.RejectedExecutionException;
import java.util.function.BiConsumer;
import java.util.function.Function;
import javax.net.ssl.SSLSession;
import org.jspecify.annotations.Nullable;

/**
 * Makes a channel, the <em>parent</em>, one end of a session whose streams are {@link
 * StreamChannel}s. Add one instance to one pipeline, before or after the channel is active, above
 * anything that delivers and takes {@link ByteBuf}s in order. One end must be the client and the
 * other the server; either may open streams.
 *
 * <p>The handler consumes the parent's bytes and exceptions, and owns its {@code AUTO_READ}.
 * Closing the parent ends the session in good order: flushed writes are still delivered, within the
 * close timeout, and the close fails if they may not have been. Removing the handler aborts the
 * session.
 *
 * <p>Every method of its own is thread-safe and returns at once. Calls made before the handler is
 * in a pipeline take effect once it is.
 */
public final class SessionHandler extends ChannelDuplexHandler {
  private final Config config;
  private final boolean client;
  private final @Nullable StreamTaker taker;
  private final Promise<SessionClosedException> closed = new SessionPromise<>();
  private final Promise<Void> handshake = new SessionPromise<>();
  private final @Nullable ParentTls tls;

  /** Calls that came before the driver. Its lock also guards setting the driver. */
  private final List<Runnable> early = new ArrayList<>();

  private volatile @Nullable Driver driver;

  private SessionHandler(Config config, boolean client, @Nullable StreamTaker taker) {
    this.config = Objects.requireNonNull(config, "config");
    this.client = client;
    this.taker = taker;
    closed.setUncancellable();
    handshake.setUncancellable();
    tls = ParentTls.of(config, client, handshake, closed);
  }

  /** Returns a client end that refuses the peer's streams. */
  public static SessionHandler client(Config config) {
    return new SessionHandler(config, true, null);
  }

  /**
   * Returns a client end that adds {@code inbound} to each stream that the peer opens.
   *
   * @param inbound a {@code ChannelInitializer} or another sharable handler
   */
  public static SessionHandler client(Config config, ChannelHandler inbound) {
    return new SessionHandler(config, true, StreamTaker.adding(inbound));
  }

  /** Returns a client end that hands the peer's streams to {@code inbound}. */
  public static SessionHandler client(Config config, StreamServerChannel inbound) {
    return new SessionHandler(config, true, inbound.taker());
  }

  /** Returns a server end that refuses the peer's streams. */
  public static SessionHandler server(Config config) {
    return new SessionHandler(config, false, null);
  }

  /**
   * Returns a server end that adds {@code inbound} to each stream that the peer opens.
   *
   * @param inbound a {@code ChannelInitializer} or another sharable handler
   */
  public static SessionHandler server(Config config, ChannelHandler inbound) {
    return new SessionHandler(config, false, StreamTaker.adding(inbound));
  }

  /** Returns a server end that hands the peer's streams to {@code inbound}. */
  public static SessionHandler server(Config config, StreamServerChannel inbound) {
    return new SessionHandler(config, false, inbound.taker());
  }

  /** Opens a stream with {@code handler} in its pipeline; see {@link StreamBootstrap#open}. */
  public Future<StreamChannel> open(ChannelHandler handler) {
    Objects.requireNonNull(handler, "handler");
    return call((driver, opened) -> new StreamChannel(driver).open(handler, opened));
  }

  /**
   * Returns a stream that is not yet open, for code that wants a {@code ChannelFactory}, such as
   * Netty's {@code Bootstrap} or grpc-netty. It runs on the parent's event loop, whichever one it
   * is registered with, and connecting it to any address opens it.
   *
   * @throws IllegalStateException if the handler is not yet in a pipeline
   */
  public StreamChannel newChannel() {
    return new StreamChannel(driver());
  }

  /**
   * Stops or resumes accepting the peer's streams. Those not accepted wait unacknowledged in the
   * backlog, which in turn makes the peer's opens wait. Called while a stream is being initialized,
   * it applies to the very next one.
   */
  public void setAccepting(boolean accepting) {
    call((driver, done) -> driver.children.setAccepting(accepting));
  }

  /**
   * Pings the peer. The future has the round trip; cancel it to stop waiting. It fails when the
   * session ends, and with {@link UnsupportedOperationException} on smux, which has no ping.
   */
  public Future<Duration> ping() {
    return call((driver, answered) -> Futures.relay(driver.engine.ping(), answered));
  }

  /**
   * Returns a future that completes once the parent has written everything that the streams have
   * flushed so far, which may need credit from the peer. It fails if the session ends first.
   */
  public Future<Void> flush() {
    return call((driver, flushed) -> driver.children.flush(flushed));
  }

  /**
   * Asks the peer now to open no more streams; those already on their way are still accepted. Plait
   * and hashicorp/yamux let live streams go on, but libp2p's libraries close everything. On smux
   * this does nothing.
   */
  public void goAway() {
    call((driver, done) -> driver.engine.goAway());
  }

  /**
   * Refuses new streams from both ends, and closes the session when the live ones have finished.
   *
   * @return the same as {@link #whenClosed}, which says whether everything was delivered
   */
  public Future<SessionClosedException> drain() {
    call((driver, done) -> driver.engine.drain());
    return closed;
  }

  /**
   * Ends the session in good order, as closing the parent does. The future fails if flushed writes
   * may not have reached the peer within the close timeout, even if the session had ended before.
   * Only the first close fails, and none does after {@link #abort}.
   */
  public Future<Void> close() {
    return call(
        (driver, result) -> {
          if (!driver.parent.isOpen()) {
            // A closed parent has dropped its handlers, so its own close would always succeed.
            driver.close(result);
          } else {
            driver.parent.close().addListener(done -> Futures.complete(result, done.cause()));
          }
        });
  }

  /**
   * Ends the session at once, dropping what was not yet sent.
   *
   * @return the same as {@link #whenClosed}
   */
  public Future<SessionClosedException> abort() {
    call((driver, done) -> driver.abort());
    return closed;
  }

  /**
   * Returns a future that succeeds, with the cause, once the session and its parent are closed. If
   * it was closed or drained in good order but written bytes may not have arrived, the result is an
   * {@link dev.plait.error.UndeliveredException} instead.
   */
  public Future<SessionClosedException> whenClosed() {
    return closed;
  }

  /**
   * Returns a future that succeeds once the TLS handshake has finished, or at once without
   * encryption, and otherwise fails with the close cause. No other call needs to wait for it.
   */
  public Future<Void> handshakeFuture() {
    return handshake;
  }

  /** Returns the cipher suite and the peer's certificates, once the config's TLS has them. */
  public Optional<SSLSession> tlsSession() {
    return Optional.ofNullable(tls == null ? null : tls.session());
  }

  /** Returns false once the session has ended, either end is draining, or the ids have run out. */
  public boolean canOpen() {
    Driver current = driver;
    return current == null || current.status.canOpen();
  }

  /** Returns how many streams count against the limit, those not yet accepted included. */
  public int streamCount() {
    Driver current = driver;
    return current == null ? 0 : current.status.streamCount();
  }

  /** Returns why the session ended, if it has. */
  public Optional<SessionClosedException> closeCause() {
    Driver current = driver;
    return current == null ? Optional.empty() : current.status.closeCause();
  }

  /** Returns the settings. */
  public Config config() {
    return config;
  }

  /** Takes a snapshot of the session's counters. On the event loop the future is already done. */
  public Future<SessionStats> stats() {
    return inspect(driver -> driver.engine.stats());
  }

  /** Takes a snapshot of every live stream, by id. On the event loop the future is already done. */
  public Future<List<StreamStats>> streamStats() {
    return inspect(driver -> driver.engine.streamStats());
  }

  <T> Future<T> inspect(Function<Driver, T> snapshot) {
    Driver current = driver;
    if (current != null && current.loop.isTerminated()) {
      return ImmediateEventExecutor.INSTANCE.submit(() -> snapshot.apply(current));
    }
    return call(
        (driver, result) -> {
          driver.engine.tick(driver.now());
          result.trySuccess(snapshot.apply(driver));
        });
  }

  /** Runs {@code action} on the event loop, and has a turn follow it. */
  <T> Future<T> call(BiConsumer<Driver, Promise<T>> action) {
    Promise<T> result = new SessionPromise<>();
    if (driver == null) {
      synchronized (early) {
        if (driver == null) {
          early.add(() -> run(action, result));
          return result;
        }
      }
    }
    EventExecutor loop = driver().loop;
    if (loop.inEventLoop()) {
      run(action, result);
    } else {
      try {
        loop.execute(() -> run(action, result));
      } catch (RejectedExecutionException e) {
        result.tryFailure(
            closeCause().orElse(new SessionClosedException("the event loop has shut down", e)));
      }
    }
    return result;
  }

  private <T> void run(BiConsumer<Driver, Promise<T>> action, Promise<T> result) {
    Driver current = driver();
    try {
      action.accept(current, result);
    } catch (RuntimeException e) {
      result.tryFailure(e);
    }
    current.wake();
  }

  private Driver driver() {
    Driver current = driver;
    if (current == null) {
      throw new IllegalStateException("the SessionHandler is not yet in a pipeline");
    }
    return current;
  }

  @Override
  public void handlerAdded(ChannelHandlerContext ctx) {
    if (!ctx.executor().equals(ctx.channel().eventLoop())) {
      throw new IllegalStateException("a SessionHandler must run on its channel's event loop");
    }
    ParentOptions.apply(ctx.channel(), config);
    if (tls != null) {
      ctx.pipeline().addBefore(ctx.name(), null, tls);
    }
    Driver added = new Driver(this, ctx, client, taker, closed);
    synchronized (early) {
      driver = added;
    }
    early.forEach(Runnable::run);
    early.clear();
    added.wake();
  }

  @Override
  public void handlerRemoved(ChannelHandlerContext ctx) {
    Driver current = driver;
    if (current == null) {
      return;
    }
    if (ctx.channel().isOpen()) {
      current.engine.abort();
    }
    current.inputEnded(null);
  }

  @Override
  public void channelActive(ChannelHandlerContext ctx) {
    driver().wake();
    ctx.fireChannelActive();
  }

  @Override
  public void channelRead(ChannelHandlerContext ctx, Object message) {
    if (message instanceof ByteBuf bytes) {
      driver().receive(bytes);
    } else {
      ctx.fireChannelRead(message);
    }
  }

  @Override
  public void userEventTriggered(ChannelHandlerContext ctx, Object event) {
    if (event instanceof ChannelInputShutdownReadComplete) {
      driver().inputEnded(null);
    }
    ctx.fireUserEventTriggered(event);
  }

  @Override
  public void channelInactive(ChannelHandlerContext ctx) {
    driver().inputEnded(null);
    ctx.fireChannelInactive();
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext ctx, Throwable cause) {
    driver().inputEnded(Futures.asIoException(cause));
  }

  @Override
  public void close(ChannelHandlerContext ctx, ChannelPromise promise) {
    driver().close(promise);
  }

  /** Has no event loop to notify its listeners on before the handler is added or after the end. */
  private final class SessionPromise<T> extends DefaultPromise<T> {
    @Override
    protected EventExecutor executor() {
      Driver current = driver;
      return current == null || current.loop.isShutdown()
          ? ImmediateEventExecutor.INSTANCE
          : current.loop;
    }

    @Override
    protected void checkDeadLock() {
      if (!(executor() instanceof ImmediateEventExecutor)) {
        super.checkDeadLock();
      }
    }
  }
}
