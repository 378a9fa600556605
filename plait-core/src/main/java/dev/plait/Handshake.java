package dev.plait;

import dev.plait.engine.Engine;
import dev.plait.error.EncryptionException;
import dev.plait.secure.internal.TlsFailures;
import dev.plait.transport.Threads;
import dev.plait.transport.TlsTransport;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.locks.LockSupport;
import javax.net.ssl.SSLSession;
import org.jspecify.annotations.Nullable;

/**
 * Runs a session's TLS handshake in the background, and then starts its pump. One thread shakes
 * hands and another watches, since the first may be stuck in the connection when time is up.
 */
final class Handshake {
  /** A session that is closing announces nothing more, so the watcher looks by itself. */
  private static final long CLOSING_POLL = 10_000_000;

  private final Monitor monitor;
  private final Engine engine;
  private final TlsTransport transport;
  private final Duration timeout;
  private final Thread worker;
  private final Thread watcher;
  private final CountDownLatch over = new CountDownLatch(1);
  private volatile @Nullable SSLSession result;
  private volatile @Nullable EncryptionException failure;

  Handshake(Monitor monitor, TlsTransport transport, Duration timeout) {
    this.monitor = monitor;
    this.transport = transport;
    this.timeout = timeout;
    engine = monitor.engine;
    worker = Threads.create("plait-handshake", transport.suitsVirtualThreads(), this::work);
    watcher = Threads.create("plait-handshake-timer", true, this::watch);
  }

  void start() {
    watcher.start();
  }

  @Nullable SSLSession result() {
    return result;
  }

  void await() throws IOException {
    try {
      over.await();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("the wait for the TLS handshake was interrupted");
    }
    if (result == null) {
      throw monitor.get(engine::closeCause).orElseThrow().copy();
    }
  }

  private void work() {
    try {
      result = transport.handshake();
    } catch (EncryptionException e) {
      failure = e;
    } finally {
      LockSupport.unpark(watcher);
    }
  }

  private void watch() {
    try {
      monitor.failOnCrash(
          () -> {
            worker.start();
            monitor.run(this::awaitOutcome);
          });
      worker.interrupt();
      // After a failure too: closing the connection and ending the session is the pump's work.
      monitor.pump().start();
    } finally {
      over.countDown();
    }
  }

  private void awaitOutcome() {
    Waiter waiter = new Waiter();
    long allowed = Gate.nanos(timeout);
    while (result == null && !engine.isTerminated()) {
      long now = System.nanoTime();
      long left = allowed - (now - waiter.calledAt);
      if (failure != null || left <= 0) {
        engine.inputEnded(failure != null ? failure : TlsFailures.timedOut(timeout));
      } else if (engine.canOpen()) {
        sleep(waiter, left);
      } else if (engine.closeCause().isPresent() && engine.stats().streamsOpened() == 0) {
        // It has nothing to deliver, so closing need not wait for a silent peer.
        engine.abort();
      } else {
        engine.tick(now);
        sleep(waiter, Math.min(left, CLOSING_POLL));
      }
    }
  }

  /**
   * The session's end is announced at the accept gate, and nothing else is before the handshake.
   */
  private void sleep(Waiter waiter, long nanos) {
    monitor.accepts.add(waiter);
    monitor.relock(monitor.accepts, waiter, monitor.unlockAndPark(waiter, nanos));
  }
}
