package dev.plait.netty.session;

import dev.plait.ending.ExitWait;
import dev.plait.netty.child.Host;
import io.netty.channel.embedded.EmbeddedChannel;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;

/** Has the JVM's exit wait while a session's event loop delivers what was written. */
final class ExitDelay implements ExitWait.Member {
  /** An event loop that has itself called System.exit will never run again. */
  private static final long ANSWER_MILLIS = 1000;

  private final Host host;

  private ExitDelay(Host host) {
    this.host = host;
  }

  static ExitDelay start(Host host) {
    ExitDelay delay = new ExitDelay(host);
    // An embedded channel has no thread to deliver on, and no peer outside this process.
    if (!(host.parent instanceof EmbeddedChannel)) {
      ExitWait.add(delay);
    }
    return delay;
  }

  void stop() {
    ExitWait.remove(this);
  }

  @Override
  public CompletableFuture<?> settle() {
    CompletableFuture<CompletableFuture<Void>> started = new CompletableFuture<>();
    try {
      host.loop.execute(
          () -> {
            started.complete(host.engine.whenSettled());
            host.turns.wake();
          });
    } catch (RejectedExecutionException e) {
      return CompletableFuture.completedFuture(null);
    }
    return started.orTimeout(ANSWER_MILLIS, TimeUnit.MILLISECONDS).thenCompose(settled -> settled);
  }

  @Override
  public Duration closeTimeout() {
    return host.engine.config().closeTimeout();
  }
}
