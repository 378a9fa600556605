package dev.plait.driver;

import dev.plait.config.Config;
import dev.plait.driver.pump.Connection;
import dev.plait.driver.waiting.AsyncCalls;
import dev.plait.driver.waiting.BlockingCalls;
import dev.plait.driver.waiting.Call;
import dev.plait.driver.waiting.Gate;
import dev.plait.driver.waiting.Monitor;
import dev.plait.engine.Engine;
import dev.plait.engine.EngineStream;
import dev.plait.error.SessionClosedException;
import dev.plait.threads.Clock;
import dev.plait.transport.Transport;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Function;
import javax.net.ssl.SSLSession;

/**
 * What the calls of {@code dev.plait.Session} do, which documents them. Thread-safe.
 *
 * @param <S> the public face of a stream
 */
public final class SessionDriver<S> {
  private final Connection connection;
  private final Monitor monitor;
  private final Engine engine;
  private final Function<EngineStream, S> adopt;
  private final Gate opens = new Gate();

  /** Pings, flushes of the whole session, and waits for the handshake. */
  private final Gate others = new Gate();

  private final AtomicBoolean closeCalled = new AtomicBoolean();

  /** Starts a session, which owns {@code transport} even if this throws. */
  public SessionDriver(
      Transport transport, Config config, boolean client, Function<StreamDriver, S> face)
      throws IOException {
    connection = Connection.start(transport, config, client);
    monitor = connection.monitor();
    engine = monitor.engine;
    opens.setTimeout(config.openTimeout());
    AtomicBoolean weighted = new AtomicBoolean();
    adopt =
        stream -> {
          StreamDriver driver = new StreamDriver(monitor, stream, weighted);
          stream.attach(driver);
          return face.apply(driver);
        };
  }

  public void awaitHandshake() throws IOException {
    Call<?> call = new FutureCall<>("the wait for the TLS handshake", connection::whenSecured);
    BlockingCalls.await(monitor, others, call, 0);
  }

  public Optional<SSLSession> tlsSession() {
    return connection.tlsSession();
  }

  /** With an {@code ownTimeout} other than 0, that replaces the session's. */
  public S open(long ownTimeout) throws IOException {
    return BlockingCalls.await(monitor, opens, new Open<>(engine, adopt), ownTimeout);
  }

  public S accept(long ownTimeout) throws IOException {
    return BlockingCalls.await(monitor, monitor.accepts, new Accept<>(engine, adopt), ownTimeout);
  }

  public Duration ping(long timeout) throws IOException {
    return BlockingCalls.await(monitor, others, new FutureCall<>("ping", engine::ping), timeout);
  }

  public void flush() throws IOException {
    BlockingCalls.await(monitor, others, new FutureCall<>("flush", engine::flush), 0);
  }

  public CompletableFuture<S> openAsync() {
    return AsyncCalls.future(monitor, opens, new Open<>(engine, adopt));
  }

  public CompletableFuture<S> acceptAsync() {
    return AsyncCalls.future(monitor, monitor.accepts, new Accept<>(engine, adopt));
  }

  public CompletableFuture<Void> flushAsync() {
    return AsyncCalls.future(monitor, others, new FutureCall<>("flush", engine::flush));
  }

  /** Changes the timeout or the deadline of opens, those that wait now included. */
  public void limitOpens(Consumer<Gate> change) {
    monitor.run(() -> monitor.waiters.retime(opens, change));
  }

  public void limitAccepts(Consumer<Gate> change) {
    monitor.run(() -> monitor.waiters.retime(monitor.accepts, change));
  }

  /** Asks the engine, under the lock. */
  public <T> T ask(Function<Engine, T> query) {
    return monitor.get(() -> query.apply(engine));
  }

  /** For statistics, which the engine gives as of the last time that it was told. */
  public <T> T askNow(Function<Engine, T> query) {
    return monitor.get(
        () -> {
          engine.tick(Clock.now());
          return query.apply(engine);
        });
  }

  public void tell(Consumer<Engine> order) {
    monitor.run(() -> order.accept(engine));
  }

  public Optional<SessionClosedException> closeCause() {
    return monitor.get(() -> engine.closeCause().or(this::crashCause));
  }

  private Optional<SessionClosedException> crashCause() {
    return Optional.ofNullable(monitor.crashCause());
  }

  public CompletableFuture<SessionClosedException> whenClosed() {
    return connection.whenClosed();
  }

  public void close() throws IOException {
    boolean first = !closeCalled.getAndSet(true);
    tell(Engine::close);
    boolean interrupted = !awaitRelease();
    Optional<SessionClosedException> failure =
        monitor.get(() -> engine.isTerminated() ? engine.closeFailure() : crashCause());
    if (first && failure.isPresent()) {
      throw interrupted
          ? new InterruptedIOException("close was interrupted before all bytes were delivered")
          : failure.get().copy();
    }
  }

  public void abort() {
    closeCalled.set(true);
    tell(Engine::abort);
    awaitRelease();
  }

  /** Returns false if it was interrupted, which aborts the session. */
  private boolean awaitRelease() {
    try {
      connection.awaitRelease();
      return true;
    } catch (InterruptedException e) {
      tell(Engine::abort);
      Thread.currentThread().interrupt();
      return false;
    }
  }
}
