package dev.plait;

import dev.plait.config.Config;
import dev.plait.ending.ExitWait;
import dev.plait.engine.Engine;
import dev.plait.engine.EngineStream;
import dev.plait.engine.SessionStats;
import dev.plait.engine.StreamStats;
import dev.plait.error.SessionClosedException;
import dev.plait.secure.Encryption;
import dev.plait.transport.TlsTransport;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.net.Socket;
import java.net.SocketAddress;
import java.nio.channels.ByteChannel;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import javax.net.ssl.SSLSession;
import org.jspecify.annotations.Nullable;

/**
 * Many {@link Stream}s over one connection. Thread-safe. Either end may open streams; one end must
 * be the client and the other the server.
 *
 * <p>A session owns its connection from the moment it is made, and closes it when it ends. A {@link
 * java.nio.channels.SocketChannel} is the fastest kind and needs one background thread; the others
 * need three. Those are virtual threads on Java 24 and later, where the connection is a socket.
 *
 * <p>Blocking calls time out and are interrupted as {@link Stream} describes, and throw the
 * session's {@link SessionClosedException} once it has ended.
 *
 * <p>When the JVM exits, it first waits for at most the close timeout while live sessions deliver
 * what writes had accepted.
 */
public final class Session implements Closeable {
  /** The pump's thread has only its callbacks left to run by the time this starts. */
  private static final long THREAD_EXIT_MILLIS = 1000;

  private final Monitor monitor;
  private final Engine engine;
  private final Connection connection;
  private final Config config;
  private final @Nullable Handshake handshake;
  private final AtomicBoolean closeCalled = new AtomicBoolean();

  private Session(Connection plain, Config config, boolean client) throws IOException {
    this.config = config;
    Encryption encryption = config.encryption().orElse(null);
    connection = encryption == null ? plain : plain.encrypted(encryption, client);
    Config bare = config.toBuilder().noEncryption().build();
    long now = System.nanoTime();
    engine = client ? Engine.client(bare, now) : Engine.server(bare, now);
    monitor = new Monitor(engine, connection::newPump);
    monitor.opens.setTimeout(config.openTimeout());
    ExitWait.add(monitor);
    if (connection.transport() instanceof TlsTransport tls) {
      handshake = new Handshake(monitor, tls, config.handshakeTimeout());
      handshake.start();
    } else {
      handshake = null;
      monitor.pump().start();
    }
  }

  /** Like {@link #connect(SocketAddress, Config)} with the default settings. */
  public static Session connect(SocketAddress address) throws IOException {
    return connect(address, Config.defaults());
  }

  /**
   * Dials a TCP or Unix domain address, blocking for at most the open timeout, and is the client.
   * An unresolved address is looked up first. With encryption it then waits for the handshake.
   */
  public static Session connect(SocketAddress address, Config config) throws IOException {
    Session session = client(Connection.dial(address, config.openTimeout()), config);
    try {
      session.awaitHandshake();
      return session;
    } catch (IOException e) {
      session.abort();
      throw e;
    }
  }

  /** Like {@link #client(Socket, Config)} with the default settings. */
  public static Session client(Socket socket) throws IOException {
    return client(socket, Config.defaults());
  }

  /**
   * Starts the client end over a connected socket, which may be an {@code SSLSocket}. It does not
   * block.
   */
  public static Session client(Socket socket, Config config) throws IOException {
    return new Session(Connection.of(socket), config, true);
  }

  /** Like {@link #client(ByteChannel, Config)} with the default settings. */
  public static Session client(ByteChannel channel) throws IOException {
    return client(channel, Config.defaults());
  }

  /**
   * Starts the client end over a connected {@code SocketChannel}, TCP or Unix domain, or over any
   * channel whose reads and writes block but do not block each other. It does not block.
   */
  public static Session client(ByteChannel channel, Config config) throws IOException {
    return new Session(Connection.of(channel), config, true);
  }

  /** Like {@link #client(InputStream, OutputStream, Config)} with the default settings. */
  public static Session client(InputStream in, OutputStream out) throws IOException {
    return client(in, out, Config.defaults());
  }

  /**
   * Starts the client end over a pair of byte streams, such as a child process's. It does not
   * block.
   */
  public static Session client(InputStream in, OutputStream out, Config config) throws IOException {
    return new Session(Connection.of(in, out), config, true);
  }

  /** Like {@link #server(Socket, Config)} with the default settings. */
  public static Session server(Socket socket) throws IOException {
    return server(socket, Config.defaults());
  }

  /**
   * Starts the server end over a connected socket, which may be an {@code SSLSocket}. It does not
   * block.
   */
  public static Session server(Socket socket, Config config) throws IOException {
    return new Session(Connection.of(socket), config, false);
  }

  /** Like {@link #server(ByteChannel, Config)} with the default settings. */
  public static Session server(ByteChannel channel) throws IOException {
    return server(channel, Config.defaults());
  }

  /**
   * Starts the server end over a connected {@code SocketChannel}, TCP or Unix domain, or over any
   * channel whose reads and writes block but do not block each other. It does not block.
   */
  public static Session server(ByteChannel channel, Config config) throws IOException {
    return new Session(Connection.of(channel), config, false);
  }

  /** Like {@link #server(InputStream, OutputStream, Config)} with the default settings. */
  public static Session server(InputStream in, OutputStream out) throws IOException {
    return server(in, out, Config.defaults());
  }

  /**
   * Starts the server end over a pair of byte streams, such as a child process's. It does not
   * block.
   */
  public static Session server(InputStream in, OutputStream out, Config config) throws IOException {
    return new Session(Connection.of(in, out), config, false);
  }

  /**
   * Blocks until the TLS handshake has finished, for at most the handshake timeout; without
   * encryption it returns at once. No other call needs this: what is written earlier waits, and is
   * sent only to an authenticated peer.
   *
   * @throws dev.plait.error.EncryptionException if the handshake failed
   */
  public void awaitHandshake() throws IOException {
    if (handshake != null) {
      handshake.await();
    }
  }

  /** Returns the cipher suite and the peer's certificates, once the config's TLS has them. */
  public Optional<SSLSession> tlsSession() {
    return Optional.ofNullable(handshake == null ? null : handshake.result());
  }

  /**
   * Opens a stream, which can be written at once. It blocks only while the peer has too many
   * earlier ones still to accept, for at most the open timeout.
   *
   * @throws dev.plait.error.StreamRefusedException at the stream limit, or if either end is
   *     draining
   * @throws dev.plait.error.StreamIdsExhaustedException if the ids have run out
   */
  public Stream open() throws IOException {
    return open(0);
  }

  /** Like {@link #open()} with a timeout for this call alone. Zero is no limit. */
  public Stream open(Duration timeout) throws IOException {
    return open(Gate.nanos(timeout));
  }

  private Stream open(long ownTimeout) throws IOException {
    monitor.lock();
    try {
      monitor.opens.checkDeadline("open");
      EngineStream stream = engine.open();
      if (stream.isWaiting()) {
        awaitOpen(stream, ownTimeout);
      }
      return adopt(stream);
    } finally {
      monitor.unlock();
    }
  }

  private void awaitOpen(EngineStream stream, long ownTimeout) throws IOException {
    Waiter waiter = new Waiter();
    stream.attach(waiter);
    try {
      while (stream.isWaiting()) {
        monitor.await(
            monitor.opens, waiter, "open (the peer is not accepting streams)", ownTimeout);
      }
      if (stream.failure().isPresent()) {
        throw stream.failure().get().copy();
      }
    } catch (IOException e) {
      stream.close();
      throw e;
    }
  }

  /**
   * Blocks until the peer has opened a stream. Streams that arrived before the session ended come
   * first.
   */
  public Stream accept() throws IOException {
    return accept(0);
  }

  /** Like {@link #accept()} with a timeout for this call alone. Zero is no limit. */
  public Stream accept(Duration timeout) throws IOException {
    return accept(Gate.nanos(timeout));
  }

  private Stream accept(long ownTimeout) throws IOException {
    Waiter waiter = null;
    monitor.lock();
    try {
      while (true) {
        monitor.accepts.checkDeadline("accept");
        EngineStream stream = engine.accept();
        if (stream != null) {
          // One event may stand for many streams, so each acceptor passes it on.
          monitor.wakeOne(monitor.accepts);
          return adopt(stream);
        }
        if (engine.closeCause().isPresent()) {
          throw engine.closeCause().get().copy();
        }
        waiter = waiter == null ? new Waiter() : waiter;
        monitor.await(monitor.accepts, waiter, "accept", ownTimeout);
      }
    } finally {
      monitor.unlock();
    }
  }

  private Stream adopt(EngineStream stream) {
    Stream owner = new Stream(this, monitor, stream);
    stream.attach(owner);
    return owner;
  }

  /** Replaces the config's open timeout, for an open that is blocked now too. Zero is no limit. */
  public void setOpenTimeout(Duration timeout) {
    monitor.adjust(monitor.opens, () -> monitor.opens.setTimeout(timeout));
  }

  /** Limits how long each accept may block, one that is blocked now included. Zero is no limit. */
  public void setAcceptTimeout(Duration timeout) {
    monitor.adjust(monitor.accepts, () -> monitor.accepts.setTimeout(timeout));
  }

  /**
   * Makes opens time out from {@code deadline} on, one that is blocked now included. Null lifts it.
   */
  public void setOpenDeadline(@Nullable Instant deadline) {
    monitor.adjust(monitor.opens, () -> monitor.opens.setDeadline(deadline));
  }

  /**
   * Makes accepts time out from {@code deadline} on, one that is blocked now included. Null lifts
   * it.
   */
  public void setAcceptDeadline(@Nullable Instant deadline) {
    monitor.adjust(monitor.accepts, () -> monitor.accepts.setDeadline(deadline));
  }

  /** Like {@link #ping(Duration)}, waiting for at most the keep-alive timeout. */
  public Duration ping() throws IOException {
    return ping(config().keepAliveTimeout());
  }

  /**
   * Pings the peer, blocks until it answers, and returns the round trip.
   *
   * @param timeout how long to wait; zero is no limit
   * @throws UnsupportedOperationException on smux, which has no ping
   */
  public Duration ping(Duration timeout) throws IOException {
    long nanos = Gate.nanos(timeout);
    monitor.lock();
    try {
      return monitor.await(monitor.others, engine.ping(), "ping", nanos);
    } finally {
      monitor.unlock();
    }
  }

  /**
   * Blocks until the connection has taken all that finished writes accepted, or the session fails.
   */
  public void flush() throws IOException {
    monitor.lock();
    try {
      monitor.await(monitor.others, engine.flush(), "flush", 0);
    } finally {
      monitor.unlock();
    }
  }

  /**
   * Asks the peer now to open no more streams; those already on their way are still accepted. Plait
   * and hashicorp/yamux let live streams go on, but libp2p's libraries close everything. On smux
   * this does nothing. It does not block.
   */
  public void goAway() {
    monitor.run(engine::goAway);
  }

  /**
   * Refuses new streams from both ends, and closes the session when the live ones have finished,
   * those that wait to be accepted included. It does not block.
   *
   * @return the same as {@link #whenClosed}, which says whether everything was delivered
   */
  public CompletableFuture<SessionClosedException> drain() {
    monitor.run(engine::drain);
    return whenClosed();
  }

  /**
   * Ends the session in good order, blocking for at most the close timeout while what was written
   * is delivered. Streams that were left open fail on both ends; what they had received stays
   * readable.
   *
   * @throws IOException if bytes that writes had accepted may not have reached the peer, even if
   *     the session had ended before this call; it is closed all the same. Only the first call
   *     throws, and none does after {@link #abort}.
   */
  @Override
  public void close() throws IOException {
    boolean first = !closeCalled.getAndSet(true);
    monitor.run(engine::close);
    boolean interrupted = awaitRelease();
    Optional<SessionClosedException> failure = monitor.get(engine::closeFailure);
    if (first && failure.isPresent()) {
      throw interrupted
          ? new InterruptedIOException("close was interrupted before all bytes were delivered")
          : failure.get().copy();
    }
  }

  /**
   * Ends the session at once, dropping what was not yet sent. It blocks only while its threads end.
   */
  public void abort() {
    closeCalled.set(true);
    monitor.run(engine::abort);
    awaitRelease();
  }

  /** Returns true if it was interrupted, which aborts the session. */
  private boolean awaitRelease() {
    try {
      monitor.released.await();
      if (monitor.pump().lastThread() != Thread.currentThread()) {
        monitor.pump().lastThread().join(THREAD_EXIT_MILLIS);
      }
      return false;
    } catch (InterruptedException e) {
      monitor.run(engine::abort);
      Thread.currentThread().interrupt();
      return true;
    }
  }

  /** Returns false once the session has ended, for whatever reason. */
  public boolean isOpen() {
    return closeCause().isEmpty();
  }

  /** Returns false once the session has ended, either end is draining, or the ids have run out. */
  public boolean canOpen() {
    return monitor.get(engine::canOpen);
  }

  /** Returns why the session ended, if it has. */
  public Optional<SessionClosedException> closeCause() {
    return monitor.get(engine::closeCause);
  }

  /**
   * Returns a future that completes normally, with the cause, once the session has ended and its
   * connection is closed. If it was closed or drained in good order but written bytes may not have
   * arrived, the result is an {@link dev.plait.error.UndeliveredException} instead. Callbacks run
   * with no lock held. Completing it changes nothing.
   */
  public CompletableFuture<SessionClosedException> whenClosed() {
    return monitor.closed.copy();
  }

  /** Returns how many streams count against the limit, those not yet accepted included. */
  public int streamCount() {
    return monitor.get(engine::streamCount);
  }

  /** Returns this end's address, if the connection has one. */
  public Optional<SocketAddress> localAddress() {
    return Optional.ofNullable(connection.localAddress());
  }

  /** Returns the peer's address, if the connection has one. */
  public Optional<SocketAddress> remoteAddress() {
    return Optional.ofNullable(connection.remoteAddress());
  }

  /** Returns the settings. */
  public Config config() {
    return config;
  }

  /** Returns a snapshot of the session's counters. */
  public SessionStats stats() {
    return monitor.getCurrent(engine::stats);
  }

  /** Returns a snapshot of every live stream, by id. */
  public List<StreamStats> streamStats() {
    return monitor.getCurrent(engine::streamStats);
  }

  @Override
  public String toString() {
    return "session" + remoteAddress().map(address -> " with " + address).orElse("");
  }
}
