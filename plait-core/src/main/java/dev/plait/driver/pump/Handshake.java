package dev.plait.driver.pump;

import dev.plait.driver.waiting.Monitor;
import dev.plait.engine.Engine;
import dev.plait.error.EncryptionException;
import dev.plait.secure.internal.TlsFailures;
import dev.plait.threads.Clock;
import dev.plait.transport.TlsTransport;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import javax.net.ssl.SSLSession;
import org.jspecify.annotations.Nullable;

/** A session's TLS handshake, and the time that it may take. Guarded by the session's lock. */
final class Handshake {
  /** Completes with the lock held. */
  final CompletableFuture<SSLSession> result = new CompletableFuture<>();

  private final Monitor monitor;
  private final Engine engine;
  private final TlsTransport transport;
  private final Duration timeout;
  private final long endsAt;

  Handshake(Monitor monitor, TlsTransport transport) {
    this.monitor = monitor;
    this.transport = transport;
    engine = monitor.engine;
    timeout = engine.config().handshakeTimeout();
    endsAt = Clock.after(Clock.now(), Clock.span(timeout));
  }

  boolean isPending() {
    return !result.isDone();
  }

  @Nullable SSLSession session() {
    return result.isDone() && !result.isCompletedExceptionally() ? result.join() : null;
  }

  /**
   * Takes it as far as the connection allows. Called without the lock, and never on an I/O thread.
   *
   * @return what {@link TlsTransport#shakeHands} does; a failure counts as done
   */
  int step() {
    try {
      int awaited = transport.shakeHands();
      if (awaited == TlsTransport.DONE) {
        SSLSession session = transport.session();
        monitor.run(() -> succeed(session));
      }
      return awaited;
    } catch (EncryptionException e) {
      monitor.run(() -> engine.inputEnded(e));
    } catch (RuntimeException | Error e) {
      monitor.run(() -> monitor.crash(e));
    }
    return TlsTransport.DONE;
  }

  private void succeed(SSLSession session) {
    if (!monitor.isOver()) {
      result.complete(session);
    }
  }

  /** The engine's clock matters only once the program is ending the session. */
  long deadline() {
    return engine.canOpen() ? endsAt : Math.min(endsAt, engine.nanosUntilTick(0));
  }

  void tick(long now) {
    if (now >= endsAt) {
      engine.inputEnded(TlsFailures.timedOut(timeout));
    } else if (!engine.canOpen()) {
      engine.tick(now);
      if (engine.closeCause().isPresent() && engine.stats().streamsOpened() == 0) {
        // It has nothing to deliver, so closing need not wait for a silent peer.
        engine.abort();
      }
    }
  }
}
