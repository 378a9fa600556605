package dev.plait;

import dev.plait.config.Config;
import dev.plait.error.PlaitException;
import dev.plait.pool.PoolConfig;
import dev.plait.pool.PoolStats;
import dev.plait.pool.internal.Addresses;
import dev.plait.pool.internal.Deadline;
import dev.plait.pool.internal.Lease;
import dev.plait.pool.internal.Pool;
import dev.plait.threads.Threads;
import java.io.Closeable;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.function.Consumer;

/**
 * Opens streams on a few sessions to one or more servers. It dials when it needs to, and replaces
 * sessions that end. Thread-safe. A stream that fails once it is handed out is never retried, since
 * the server may have seen its bytes.
 */
public final class SessionPool implements Closeable {
  /** Makes a pool's sessions, for connections that an address cannot describe. */
  @FunctionalInterface
  public interface Dialer {
    /**
     * Returns a new session, which the pool then owns. It runs on a thread of the pool's and may
     * block; it is interrupted at the dial timeout and when the pool closes.
     */
    Session dial() throws IOException;
  }

  private final Pool<Session> pool;
  private final PoolConfig config;
  private final PoolBackend backend;

  private SessionPool(List<String> names, PoolConfig config, PoolBackend backend) {
    this.config = config;
    this.backend = backend;
    pool = new Pool<>(names, config, backend);
    var unused = pool.whenClosed().thenRun(backend::shutDown);
    pool.start();
  }

  /** Like {@link #of(List, Config, PoolConfig)} for one address and the default pool settings. */
  public static SessionPool of(SocketAddress address, Config config) {
    return of(List.of(address), config, PoolConfig.defaults());
  }

  /** Like {@link #of(List, Config, PoolConfig, Consumer)}, resetting any stream a server opens. */
  public static SessionPool of(
      List<? extends SocketAddress> addresses, Config config, PoolConfig poolConfig) {
    return of(addresses, config, poolConfig, Stream::reset);
  }

  /**
   * Returns a pool of client sessions, spread over TCP or Unix domain addresses. It does not block.
   * Host names are looked up afresh for each dial.
   *
   * @param inbound takes over each stream that a server opens. It runs on a thread of that
   *     session's, which accepts no other stream meanwhile. If it throws, the stream is reset.
   * @throws IllegalArgumentException if there is no address
   */
  public static SessionPool of(
      List<? extends SocketAddress> addresses,
      Config config,
      PoolConfig poolConfig,
      Consumer<Stream> inbound) {
    Objects.requireNonNull(config, "config");
    Objects.requireNonNull(inbound, "inbound");
    List<SocketAddress> targets = Addresses.unresolved(addresses);
    return new SessionPool(
        Addresses.names(targets),
        poolConfig,
        new PoolBackend(
            (target, turn) -> Session.connect(resolve(targets.get(target), turn), config),
            inbound,
            new Threads(config.threadFactory().orElse(null))));
  }

  /**
   * Returns a pool of the sessions that {@code dialer} makes. It does not block. Accepting the
   * streams that a server opens is up to the dialer.
   */
  public static SessionPool of(Dialer dialer, PoolConfig poolConfig) {
    Objects.requireNonNull(dialer, "dialer");
    return new SessionPool(
        List.of("the dialer"),
        poolConfig,
        new PoolBackend((target, turn) -> dialer.dial(), null, Threads.DEFAULT));
  }

  private static SocketAddress resolve(SocketAddress address, int turn) throws IOException {
    if (!(address instanceof InetSocketAddress inet)) {
      return address;
    }
    InetAddress[] found = InetAddress.getAllByName(inet.getHostString());
    return new InetSocketAddress(found[turn % found.length], inet.getPort());
  }

  /**
   * Opens a stream on the least loaded session. It blocks while there is none with room, for at
   * most the pool's open timeout.
   *
   * @throws dev.plait.error.NoSessionException if no server could be reached in that time, or all
   *     failed authentication
   * @throws SocketTimeoutException if the server is not accepting streams
   * @throws dev.plait.error.StreamRefusedException if the pool is draining
   * @throws dev.plait.error.SessionClosedException if it is closed
   * @throws InterruptedIOException on an interrupt, whose status is kept
   */
  public Stream open() throws IOException {
    return open(config.openTimeout());
  }

  /** Like {@link #open()} with a timeout for this call alone. Zero is no limit. */
  public Stream open(Duration timeout) throws IOException {
    Deadline deadline = new Deadline(System.nanoTime(), timeout);
    while (true) {
      Lease<Session> lease = acquire(deadline);
      try {
        Stream stream = lease.session().open(deadline.left(System.nanoTime()));
        lease.opened(stream.id());
        return stream;
      } catch (IOException e) {
        if (!lease.failed(e, e instanceof SocketTimeoutException)) {
          throw e;
        }
      }
    }
  }

  /**
   * Returns the session that {@link #open()} would use, blocking and failing as that does. The pool
   * still owns it, shares it and may retire it, so take one afresh for each piece of work.
   */
  public Session session() throws IOException {
    Lease<Session> lease = acquire(new Deadline(System.nanoTime(), config.openTimeout()));
    lease.release();
    return lease.session();
  }

  private Lease<Session> acquire(Deadline deadline) throws IOException {
    CompletableFuture<Lease<Session>> lease = pool.acquire(deadline);
    try {
      return await(lease, "open");
    } catch (InterruptedIOException e) {
      lease.cancel(false);
      var unused = lease.thenAccept(Lease::release);
      throw e;
    }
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
   * Refuses new opens, and closes each session when its streams have finished. It does not block.
   *
   * @return the same as {@link #whenClosed}
   */
  public CompletableFuture<Void> drain() {
    pool.drain();
    return whenClosed();
  }

  /**
   * Returns a future that completes when the last session has ended after a drain or a close.
   * Completing it changes nothing.
   */
  public CompletableFuture<Void> whenClosed() {
    return pool.whenClosed();
  }

  /**
   * Closes all sessions side by side, each as {@link Session#close} does, and blocks until they
   * have.
   *
   * @throws IOException if bytes that writes had accepted may not have been delivered, now or when
   *     the pool drained a session earlier; it is closed all the same
   */
  @Override
  public void close() throws IOException {
    List<Future<?>> closes = new ArrayList<>();
    for (Session session : pool.close()) {
      closes.add(backend.close(session));
    }
    IOException failure = pool.takeUndelivered();
    for (Future<?> close : closes) {
      try {
        await(close, "close");
      } catch (IOException e) {
        failure = failure == null ? e : failure;
      }
    }
    if (failure != null) {
      throw failure;
    }
  }

  private static <T> T await(Future<T> future, String call) throws IOException {
    try {
      return future.get();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException(call + " was interrupted");
    } catch (ExecutionException e) {
      throw e.getCause() instanceof PlaitException failure ? failure.copy() : new IOException(e);
    }
  }
}
