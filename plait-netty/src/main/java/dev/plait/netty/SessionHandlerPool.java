package dev.plait.netty;

import dev.plait.config.Config;
import dev.plait.netty.support.Futures;
import dev.plait.netty.support.LoopClock;
import dev.plait.pool.PoolConfig;
import dev.plait.pool.PoolStats;
import dev.plait.pool.internal.Addresses;
import dev.plait.pool.internal.Deadline;
import dev.plait.pool.internal.Lease;
import dev.plait.pool.internal.Pool;
import io.netty.bootstrap.Bootstrap;
import io.netty.channel.ChannelHandler;
import io.netty.util.concurrent.EventExecutor;
import io.netty.util.concurrent.Future;
import io.netty.util.concurrent.Promise;
import java.net.SocketAddress;
import java.time.Duration;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A {@link dev.plait.SessionPool} for Netty: it opens streams on a few sessions to one or more
 * servers, dials when it needs to, and replaces sessions that end. Every method is thread-safe and
 * returns at once. Close it before its event loops.
 */
public final class SessionHandlerPool {
  /** Makes a pool's sessions, for connections that a bootstrap and an address cannot describe. */
  @FunctionalInterface
  public interface Dialer {
    /**
     * Starts a dial without blocking. The future has a handler in a connected channel, which the
     * pool then owns. It is cancelled at the dial timeout and when the pool closes.
     */
    Future<SessionHandler> dial();
  }

  private final EventExecutor executor;
  private final LoopClock clock;
  private final PoolConfig config;
  private final Pool<SessionHandler> pool;

  private SessionHandlerPool(
      EventExecutor executor, List<String> names, PoolConfig config, PoolBackend.Source source) {
    this.executor = executor;
    this.config = config;
    clock = new LoopClock(executor);
    pool = new Pool<>(names, config, new PoolBackend(executor, clock, source));
    pool.start();
  }

  /**
   * Like {@link #of(Bootstrap, List, Config, PoolConfig, ChannelHandler)}, refusing any stream a
   * server opens.
   */
  public static SessionHandlerPool of(
      Bootstrap bootstrap,
      List<? extends SocketAddress> addresses,
      Config config,
      PoolConfig poolConfig) {
    return dialling(bootstrap, addresses, poolConfig, () -> SessionHandler.client(config));
  }

  /**
   * Returns a pool of client sessions, spread over the addresses. Host names go to the bootstrap's
   * resolver for each dial.
   *
   * @param bootstrap has the group, the channel type and any options; a handler, if it has one,
   *     must be sharable and goes below each session
   * @param inbound is added to each stream that a server opens; a {@link StreamSetup}, a {@code
   *     ChannelInitializer} or another sharable handler
   * @throws IllegalArgumentException if there is no address
   * @throws IllegalStateException if the bootstrap has no group or channel type
   */
  public static SessionHandlerPool of(
      Bootstrap bootstrap,
      List<? extends SocketAddress> addresses,
      Config config,
      PoolConfig poolConfig,
      ChannelHandler inbound) {
    return dialling(bootstrap, addresses, poolConfig, () -> SessionHandler.client(config, inbound));
  }

  /**
   * Like {@link #of(Bootstrap, List, Config, PoolConfig, ChannelHandler)}, handing the streams that
   * a server opens to the server sockets of {@code inbound}.
   */
  public static SessionHandlerPool of(
      Bootstrap bootstrap,
      List<? extends SocketAddress> addresses,
      Config config,
      PoolConfig poolConfig,
      StreamAcceptor inbound) {
    return dialling(bootstrap, addresses, poolConfig, () -> SessionHandler.client(config, inbound));
  }

  /**
   * Returns a pool of the sessions that {@code dialer} makes.
   *
   * @param executor runs the pool's timer and its futures' listeners
   */
  public static SessionHandlerPool of(
      EventExecutor executor, Dialer dialer, PoolConfig poolConfig) {
    Objects.requireNonNull(dialer, "dialer");
    return new SessionHandlerPool(
        executor, List.of("the dialer"), poolConfig, (target, turn) -> dialer.dial());
  }

  private static SessionHandlerPool dialling(
      Bootstrap bootstrap,
      List<? extends SocketAddress> addresses,
      PoolConfig poolConfig,
      Supplier<SessionHandler> sessions) {
    List<SocketAddress> targets = Addresses.unresolved(addresses);
    BootstrapDialer dialer = new BootstrapDialer(bootstrap, targets, sessions);
    return new SessionHandlerPool(
        bootstrap.config().group().next(), Addresses.names(targets), poolConfig, dialer);
  }

  /**
   * Opens a stream on the least loaded session, and adds {@code handler} to it once it is open. The
   * future fails as {@link dev.plait.SessionPool#open()} does, but with {@link
   * io.netty.channel.ConnectTimeoutException} if the server is not accepting streams. Cancel it to
   * stop waiting. Its listeners may run on another event loop than the stream's.
   */
  public Future<StreamChannel> open(ChannelHandler handler) {
    return open(handler, config.openTimeout());
  }

  /** Like {@link #open(ChannelHandler)} with a timeout for this call alone. Zero is no limit. */
  public Future<StreamChannel> open(ChannelHandler handler, Duration timeout) {
    Objects.requireNonNull(handler, "handler");
    Promise<StreamChannel> result = executor.newPromise();
    new PooledOpen(pool, clock, deadline(timeout), handler, result).attempt();
    return result;
  }

  /**
   * Returns the session that an open would use. The pool still owns it, shares it and may retire
   * it, so take one afresh for each piece of work.
   */
  public Future<SessionHandler> session() {
    Promise<SessionHandler> result = executor.newPromise();
    CompletableFuture<Lease<SessionHandler>> request = pool.acquire(deadline(config.openTimeout()));
    result.addListener(done -> request.cancel(false));
    request.whenComplete(
        (lease, failure) -> {
          if (failure == null) {
            lease.release();
            result.trySuccess(lease.session());
          } else {
            result.tryFailure(failure);
          }
        });
    return result;
  }

  private Deadline deadline(Duration timeout) {
    return new Deadline(clock.now(), timeout);
  }

  /** Returns how many sessions take new streams now. */
  public int size() {
    return stats().sessionCount();
  }

  /** Returns a snapshot of the pool's counters. */
  public PoolStats stats() {
    return pool.stats();
  }

  /**
   * Refuses new opens, and closes each session when its streams have finished.
   *
   * @return the same as {@link #whenClosed}
   */
  public Future<Void> drain() {
    pool.drain();
    return whenClosed();
  }

  /** Returns a future that succeeds when the last session has ended after a drain or a close. */
  public Future<Void> whenClosed() {
    Promise<Void> closed = executor.newPromise();
    Futures.relay(pool.whenClosed(), closed);
    return closed;
  }

  /**
   * Closes all sessions, each as {@link SessionHandler#close()} does.
   *
   * @return a future that completes when all have closed, and fails if flushed writes may not have
   *     been delivered, now or when the pool drained a session earlier
   */
  public Future<Void> close() {
    Promise<Void> result = executor.newPromise();
    List<Future<Void>> closes = pool.close().stream().map(SessionHandler::close).toList();
    completeAfter(closes.iterator(), pool.takeUndelivered(), result);
    return result;
  }

  private static void completeAfter(
      Iterator<Future<Void>> closes, @Nullable Throwable failure, Promise<Void> result) {
    if (closes.hasNext()) {
      closes
          .next()
          .addListener(
              done -> completeAfter(closes, failure == null ? done.cause() : failure, result));
    } else {
      Futures.complete(result, failure);
    }
  }
}
