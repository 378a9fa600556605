package dev.plait.netty;

import dev.plait.config.Config;
import dev.plait.engine.SessionStats;
import dev.plait.engine.StreamStats;
import dev.plait.error.SessionClosedException;
import dev.plait.netty.accept.Taker;
import dev.plait.netty.parent.ParentOptions;
import dev.plait.netty.parent.ParentTls;
import dev.plait.netty.session.Calls;
import dev.plait.netty.session.Driver;
import dev.plait.netty.support.Futures;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import io.netty.channel.socket.ChannelInputShutdownReadComplete;
import io.netty.util.concurrent.Future;
import io.netty.util.concurrent.Promise;
import io.netty.util.concurrent.PromiseNotifier;
import java.net.SocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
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
 * in a pipeline take effect once it is. If it cannot start there, it closes the channel, and they
 * fail with the cause.
 */
public final class SessionHandler extends ChannelDuplexHandler {
  final Calls calls = new Calls();
  private final Promise<SessionClosedException> closed = calls.newPromise();
  private final Promise<Void> handshake = calls.newPromise();
  private final Driver.Plan plan;
  private final @Nullable ParentTls tls;

  private SessionHandler(Config config, boolean client, @Nullable Taker taker) {
    Objects.requireNonNull(config, "config");
    closed.setUncancellable();
    handshake.setUncancellable();
    plan =
        new Driver.Plan(
            config,
            client,
            taker,
            handshake,
            closed,
            host -> new StreamChannel(this, host).child,
            StreamFailedEvent::new);
    tls = ParentTls.of(config, client, handshake, closed);
  }

  /** Returns a client end that refuses the peer's streams. */
  public static SessionHandler client(Config config) {
    return new SessionHandler(config, true, null);
  }

  /**
   * Returns a client end that adds {@code inbound} to each stream that the peer opens.
   *
   * @param inbound a {@link StreamSetup}, a {@code ChannelInitializer} or another sharable handler
   */
  public static SessionHandler client(Config config, ChannelHandler inbound) {
    return new SessionHandler(config, true, Taker.adding(inbound));
  }

  /** Returns a client end that hands the peer's streams to {@code inbound}. */
  public static SessionHandler client(Config config, StreamServerChannel inbound) {
    return new SessionHandler(config, true, inbound.rendezvous);
  }

  /**
   * Returns a client end that hands the peer's streams to the server sockets of {@code inbound}.
   */
  public static SessionHandler client(Config config, StreamAcceptor inbound) {
    return new SessionHandler(config, true, inbound.rendezvous);
  }

  /** Returns a server end that refuses the peer's streams. */
  public static SessionHandler server(Config config) {
    return new SessionHandler(config, false, null);
  }

  /**
   * Returns a server end that adds {@code inbound} to each stream that the peer opens.
   *
   * @param inbound a {@link StreamSetup}, a {@code ChannelInitializer} or another sharable handler
   */
  public static SessionHandler server(Config config, ChannelHandler inbound) {
    return new SessionHandler(config, false, Taker.adding(inbound));
  }

  /** Returns a server end that hands the peer's streams to {@code inbound}. */
  public static SessionHandler server(Config config, StreamServerChannel inbound) {
    return new SessionHandler(config, false, inbound.rendezvous);
  }

  /**
   * Returns a server end that hands the peer's streams to the server sockets of {@code inbound}.
   */
  public static SessionHandler server(Config config, StreamAcceptor inbound) {
    return new SessionHandler(config, false, inbound.rendezvous);
  }

  /** Opens a stream with {@code handler} in its pipeline; see {@link StreamBootstrap#open}. */
  public Future<StreamChannel> open(ChannelHandler handler) {
    return open(Objects.requireNonNull(handler, "handler"), StreamSettings.NONE);
  }

  Future<StreamChannel> open(ChannelHandler handler, StreamSettings settings) {
    return calls.call(
        (driver, opened) -> {
          if (!opened.isCancelled()) {
            StreamChannel stream = new StreamChannel(this, driver.host);
            settings.applyTo(stream);
            stream.child.open(handler, opened);
          }
        });
  }

  /**
   * Returns a stream that is not yet open, for code that wants a {@code ChannelFactory}, such as
   * Netty's {@code Bootstrap} or grpc-netty. It runs on the parent's event loop, whichever one it
   * is registered with, and connecting it to any address opens it. Code that expects a socket needs
   * a {@link StreamSocketChannel}.
   *
   * @throws IllegalStateException if the handler is not yet in a pipeline
   */
  public StreamChannel newChannel() {
    return new StreamChannel(this, calls.driver().host);
  }

  /**
   * Stops or resumes accepting the peer's streams. Those not accepted wait unacknowledged in the
   * backlog, which in turn makes the peer's opens wait. Called while a stream is being initialized,
   * it applies to the very next one.
   */
  public void setAccepting(boolean accepting) {
    calls.call((driver, done) -> driver.children.setAccepting(accepting));
  }

  /**
   * Pings the peer. The future has the round trip; cancel it to stop waiting. It fails when the
   * session ends, and with {@link UnsupportedOperationException} on smux, which has no ping.
   */
  public Future<Duration> ping() {
    return calls.call((driver, answered) -> Futures.relay(driver.engine.ping(), answered));
  }

  /**
   * Returns a future that completes once the parent has written everything that the streams have
   * flushed so far, which may need credit from the peer. It fails if the session ends first.
   */
  public Future<Void> flush() {
    return calls.call((driver, flushed) -> driver.children.flush(flushed));
  }

  /**
   * Asks the peer now to open no more streams; those already on their way are still accepted. Plait
   * and hashicorp/yamux let live streams go on, but libp2p's libraries close everything. On smux
   * this does nothing.
   */
  public void goAway() {
    calls.call((driver, done) -> driver.engine.goAway());
  }

  /**
   * Refuses new streams from both ends, and closes the session when the live ones have finished.
   *
   * @return the same as {@link #whenClosed}, which says whether everything was delivered
   */
  public Future<SessionClosedException> drain() {
    calls.call((driver, done) -> driver.engine.drain());
    return closed;
  }

  /**
   * Ends the session in good order, as closing the parent does. The future fails if flushed writes
   * may not have reached the peer within the close timeout, even if the session had ended before.
   * Only the first close fails, and none does after {@link #abort}.
   */
  public Future<Void> close() {
    return calls.call(
        (driver, result) -> {
          if (!driver.host.parent.isOpen()) {
            // A closed parent has dropped its handlers, so its own close would always succeed.
            driver.close(result);
          } else {
            driver.host.parent.close().addListener(done -> Futures.complete(result, done.cause()));
          }
        });
  }

  /**
   * Ends the session at once, dropping what was not yet sent.
   *
   * @return the same as {@link #whenClosed}
   */
  public Future<SessionClosedException> abort() {
    calls.call((driver, done) -> driver.abort());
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
    Driver driver = calls.driverIfStarted();
    return driver == null ? closeCause().isEmpty() : driver.host.status.canOpen();
  }

  /** Returns how many streams count against the limit, those not yet accepted included. */
  public int streamCount() {
    Driver driver = calls.driverIfStarted();
    return driver == null ? 0 : driver.host.status.streamCount();
  }

  /** Returns why the session ended, if it has. */
  public Optional<SessionClosedException> closeCause() {
    return calls.closeCause();
  }

  /** Returns the settings. */
  public Config config() {
    return plan.config();
  }

  /** Takes a snapshot of the session's counters. On the event loop the future is already done. */
  public Future<SessionStats> stats() {
    return calls.inspect(driver -> driver.engine.stats());
  }

  /** Takes a snapshot of every live stream, by id. On the event loop the future is already done. */
  public Future<List<StreamStats>> streamStats() {
    return calls.inspect(driver -> driver.engine.streamStats());
  }

  @Override
  public void handlerAdded(ChannelHandlerContext ctx) {
    Driver driver;
    try {
      driver = newDriver(ctx);
    } catch (RuntimeException | Error e) {
      SessionClosedException cause =
          new SessionClosedException("the session could not start: " + e, e);
      calls.failToStart(cause);
      ctx.close().addListener(done -> closed.trySuccess(cause));
      throw e;
    }
    calls.start(driver);
  }

  private Driver newDriver(ChannelHandlerContext ctx) {
    if (!ctx.executor().equals(ctx.channel().eventLoop())) {
      throw new IllegalStateException("a SessionHandler must run on its channel's event loop");
    }
    ParentOptions.apply(ctx.channel(), config());
    if (tls != null) {
      ctx.pipeline().addBefore(ctx.name(), null, tls);
    }
    return new Driver(plan, ctx);
  }

  @Override
  public void handlerRemoved(ChannelHandlerContext ctx) {
    Driver driver = calls.driverIfStarted();
    if (driver == null) {
      return;
    }
    if (ctx.channel().isOpen()) {
      driver.engine.abort();
    }
    driver.inputEnded(null);
  }

  @Override
  public void connect(
      ChannelHandlerContext ctx,
      SocketAddress remote,
      SocketAddress local,
      ChannelPromise promise) {
    // A promise of its own, to hear of a failure before a listener that closes the channel does.
    ChannelPromise connected = ctx.newPromise();
    connected.addListener(
        done -> {
          if (!done.isSuccess() && !ctx.channel().isActive()) {
            calls.driver().connectFailed(Futures.asIoException(done.cause()));
          }
        });
    PromiseNotifier.cascade(false, connected, promise.unvoid());
    ctx.connect(remote, local, connected);
  }

  @Override
  public void channelActive(ChannelHandlerContext ctx) {
    calls.driver().host.turns.wake();
    ctx.fireChannelActive();
  }

  @Override
  public void channelRead(ChannelHandlerContext ctx, Object message) {
    if (message instanceof ByteBuf bytes) {
      calls.driver().receive(bytes);
    } else {
      ctx.fireChannelRead(message);
    }
  }

  @Override
  public void userEventTriggered(ChannelHandlerContext ctx, Object event) {
    if (event instanceof ChannelInputShutdownReadComplete) {
      calls.driver().inputEnded(null);
    }
    ctx.fireUserEventTriggered(event);
  }

  @Override
  public void channelInactive(ChannelHandlerContext ctx) {
    calls.driver().inputEnded(null);
    ctx.fireChannelInactive();
  }

  @Override
  public void exceptionCaught(ChannelHandlerContext ctx, Throwable cause) {
    calls.driver().inputEnded(Futures.asIoException(cause));
  }

  @Override
  public void close(ChannelHandlerContext ctx, ChannelPromise promise) {
    calls.driver().close(promise);
  }
}
