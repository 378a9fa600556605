package dev.plait;

import dev.plait.config.Config;
import dev.plait.driver.SessionDriver;
import dev.plait.engine.Engine;
import dev.plait.engine.SessionStats;
import dev.plait.engine.StreamStats;
import dev.plait.error.SessionClosedException;
import dev.plait.threads.Clock;
import dev.plait.threads.Threads;
import dev.plait.transport.Dialing;
import dev.plait.transport.Transport;
import dev.plait.transport.Transports;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.Socket;
import java.net.SocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.ByteChannel;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import javax.net.ssl.SSLSession;
import org.jspecify.annotations.Nullable;

/**
 * Many {@link Stream}s over one connection. Thread-safe. Either end may open streams; one end must
 * be the client and the other the server.
 *
 * <p>A session owns its connection from the moment it is made, and closes it when it ends. A {@link
 * java.nio.channels.SocketChannel} is the fastest kind and needs no thread of its own: a few I/O
 * threads serve all such sessions. The other kinds can only block, and take two threads each.
 *
 * <p>Blocking calls time out and are interrupted as {@link Stream} describes, and throw the
 * session's {@link SessionClosedException} once it has ended. The futures of the {@code Async}
 * calls complete and are cancelled as described there too.
 *
 * <p>When the JVM exits, it first waits for at most the close timeout while live sessions deliver
 * what writes had accepted.
 */
public final class Session implements Closeable {
  private final SessionDriver<Stream> driver;
  private final Transport transport;
  private final Config config;

  private Session(Transport transport, Config config, boolean client) throws IOException {
    this.transport = transport;
    this.config = config;
    driver = new SessionDriver<>(transport, config, client, stream -> new Stream(this, stream));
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
    Threads threads = new Threads(config.threadFactory().orElse(null));
    Session session = client(Dialing.dial(address, config.openTimeout(), threads), config);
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
    return new Session(Transports.of(socket), config, true);
  }

  /**
   * Like {@link #client(Socket, Config)} after a preamble, such as an HTTP upgrade, whose reader
   * may have read too far.
   *
   * @param alreadyRead the bytes that followed the preamble, from its position to its limit. The
   *     session takes a copy, and reads that before the connection. With encryption, they are the
   *     first bytes of TLS.
   */
  public static Session client(Socket socket, Config config, ByteBuffer alreadyRead)
      throws IOException {
    return new Session(Transports.after(alreadyRead, Transports.of(socket)), config, true);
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
    return new Session(Transports.of(channel), config, true);
  }

  /**
   * Like {@link #client(ByteChannel, Config)} after a preamble; see {@link #client(Socket, Config,
   * ByteBuffer)}.
   */
  public static Session client(ByteChannel channel, Config config, ByteBuffer alreadyRead)
      throws IOException {
    return new Session(Transports.after(alreadyRead, Transports.of(channel)), config, true);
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
    return new Session(Transports.of(in, out), config, true);
  }

  /**
   * Like {@link #client(InputStream, OutputStream, Config)} after a preamble; see {@link
   * #client(Socket, Config, ByteBuffer)}.
   */
  public static Session client(
      InputStream in, OutputStream out, Config config, ByteBuffer alreadyRead) throws IOException {
    return new Session(Transports.after(alreadyRead, Transports.of(in, out)), config, true);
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
    return new Session(Transports.of(socket), config, false);
  }

  /**
   * Like {@link #server(Socket, Config)} after a preamble; see {@link #client(Socket, Config,
   * ByteBuffer)}.
   */
  public static Session server(Socket socket, Config config, ByteBuffer alreadyRead)
      throws IOException {
    return new Session(Transports.after(alreadyRead, Transports.of(socket)), config, false);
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
    return new Session(Transports.of(channel), config, false);
  }

  /**
   * Like {@link #server(ByteChannel, Config)} after a preamble; see {@link #client(Socket, Config,
   * ByteBuffer)}.
   */
  public static Session server(ByteChannel channel, Config config, ByteBuffer alreadyRead)
      throws IOException {
    return new Session(Transports.after(alreadyRead, Transports.of(channel)), config, false);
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
    return new Session(Transports.of(in, out), config, false);
  }

  /**
   * Like {@link #server(InputStream, OutputStream, Config)} after a preamble; see {@link
   * #client(Socket, Config, ByteBuffer)}.
   */
  public static Session server(
      InputStream in, OutputStream out, Config config, ByteBuffer alreadyRead) throws IOException {
    return new Session(Transports.after(alreadyRead, Transports.of(in, out)), config, false);
  }

  /**
   * Blocks until the TLS handshake has finished, for at most the handshake timeout; without
   * encryption it returns at once. No other call needs this: what is written earlier waits, and is
   * sent only to an authenticated peer.
   *
   * @throws dev.plait.error.EncryptionException if the handshake failed
   */
  public void awaitHandshake() throws IOException {
    driver.awaitHandshake();
  }

  /** Returns the cipher suite and the peer's certificates, once the config's TLS has them. */
  public Optional<SSLSession> tlsSession() {
    return driver.tlsSession();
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
    return driver.open(0);
  }

  /** Like {@link #open()} with a timeout for this call alone. Zero is no limit. */
  public Stream open(Duration timeout) throws IOException {
    return driver.open(Clock.span(timeout));
  }

  /** Like {@link #open()} without blocking. An open that is cancelled has opened no stream. */
  public CompletableFuture<Stream> openAsync() {
    return driver.openAsync();
  }

  /**
   * Blocks until the peer has opened a stream. Streams that arrived before the session ended come
   * first.
   */
  public Stream accept() throws IOException {
    return driver.accept(0);
  }

  /** Like {@link #accept()} with a timeout for this call alone. Zero is no limit. */
  public Stream accept(Duration timeout) throws IOException {
    return driver.accept(Clock.span(timeout));
  }

  /** Like {@link #accept()} without blocking. An accept that is cancelled has taken no stream. */
  public CompletableFuture<Stream> acceptAsync() {
    return driver.acceptAsync();
  }

  /** Replaces the config's open timeout, for an open that is blocked now too. Zero is no limit. */
  public void setOpenTimeout(Duration timeout) {
    driver.limitOpens(gate -> gate.setTimeout(timeout));
  }

  /** Limits how long each accept may block, one that is blocked now included. Zero is no limit. */
  public void setAcceptTimeout(Duration timeout) {
    driver.limitAccepts(gate -> gate.setTimeout(timeout));
  }

  /**
   * Makes opens time out from {@code deadline} on, one that is blocked now included. Null lifts it.
   */
  public void setOpenDeadline(@Nullable Instant deadline) {
    driver.limitOpens(gate -> gate.setDeadline(deadline));
  }

  /**
   * Makes accepts time out from {@code deadline} on, one that is blocked now included. Null lifts
   * it.
   */
  public void setAcceptDeadline(@Nullable Instant deadline) {
    driver.limitAccepts(gate -> gate.setDeadline(deadline));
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
    return driver.ping(Clock.span(timeout));
  }

  /**
   * Blocks until the connection has taken all that finished writes accepted, or the session fails.
   */
  public void flush() throws IOException {
    driver.flush();
  }

  /** Like {@link #flush} without blocking. */
  public CompletableFuture<Void> flushAsync() {
    return driver.flushAsync();
  }

  /**
   * Asks the peer now to open no more streams; those already on their way are still accepted. Plait
   * and hashicorp/yamux let live streams go on, but libp2p's libraries close everything. On smux
   * this does nothing. It does not block.
   */
  public void goAway() {
    driver.tell(Engine::goAway);
  }

  /**
   * Refuses new streams from both ends, and closes the session when the live ones have finished,
   * those that wait to be accepted included. It does not block.
   *
   * @return the same as {@link #whenClosed}, which says whether everything was delivered
   */
  public CompletableFuture<SessionClosedException> drain() {
    driver.tell(Engine::drain);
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
    driver.close();
  }

  /**
   * Ends the session at once, dropping what was not yet sent. It blocks only while its threads end.
   */
  public void abort() {
    driver.abort();
  }

  /** Returns false once the session has ended, for whatever reason. */
  public boolean isOpen() {
    return closeCause().isEmpty();
  }

  /** Returns false once the session has ended, either end is draining, or the ids have run out. */
  public boolean canOpen() {
    return driver.ask(Engine::canOpen);
  }

  /** Returns why the session ended, if it has. */
  public Optional<SessionClosedException> closeCause() {
    return driver.closeCause();
  }

  /**
   * Returns a future that completes normally, with the cause, once the session has ended and its
   * connection is closed. If it was closed or drained in good order but written bytes may not have
   * arrived, the result is an {@link dev.plait.error.UndeliveredException} instead. It completes on
   * a callback thread. Completing it changes nothing.
   */
  public CompletableFuture<SessionClosedException> whenClosed() {
    return driver.whenClosed();
  }

  /** Returns how many streams count against the limit, those not yet accepted included. */
  public int streamCount() {
    return driver.ask(Engine::streamCount);
  }

  /** Returns this end's address, if the connection has one. */
  public Optional<SocketAddress> localAddress() {
    return Optional.ofNullable(transport.localAddress());
  }

  /** Returns the peer's address, if the connection has one. */
  public Optional<SocketAddress> remoteAddress() {
    return Optional.ofNullable(transport.remoteAddress());
  }

  /** Returns the settings. */
  public Config config() {
    return config;
  }

  /** Returns a snapshot of the session's counters. */
  public SessionStats stats() {
    return driver.askNow(Engine::stats);
  }

  /** Returns a snapshot of every live stream, by id. */
  public List<StreamStats> streamStats() {
    return driver.askNow(Engine::streamStats);
  }

  @Override
  public String toString() {
    return "session" + remoteAddress().map(address -> " with " + address).orElse("");
  }
}
