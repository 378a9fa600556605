package dev.plait.netty;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.plait.config.Config;
import dev.plait.ending.Outcome;
import dev.plait.engine.Engine;
import dev.plait.error.SessionClosedException;
import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.EventLoop;
import io.netty.channel.socket.DuplexChannel;
import io.netty.handler.ssl.SslHandler;
import io.netty.util.concurrent.Future;
import io.netty.util.concurrent.Promise;
import io.netty.util.concurrent.Ticker;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * Runs the engine on the parent's event loop. Whatever gives the engine work calls {@link #wake},
 * and one turn then serves them all, with one write.
 */
final class Driver {
  final SessionHandler handler;
  final Channel parent;
  final EventLoop loop;
  final Engine engine;
  final Status status;
  final ParentInput input;
  final ParentOutput output;
  final Children children;

  private final ChannelHandlerContext ctx;
  private final Ticker clock;
  private final Promise<SessionClosedException> closed;
  private final Runnable turnTask = this::turn;
  private final ParentPoller poller;
  private final ExitDelay exitDelay;

  /** A turn is queued or running, and will see any new work. */
  private boolean awake;

  private @Nullable Future<?> timer;
  private long timerDueAt;
  private boolean outputFinished;
  private boolean terminated;
  private boolean closeReported;

  Driver(
      SessionHandler handler,
      ChannelHandlerContext ctx,
      boolean client,
      @Nullable StreamTaker taker,
      Promise<SessionClosedException> closed) {
    this.handler = handler;
    this.ctx = ctx;
    this.closed = closed;
    parent = ctx.channel();
    loop = parent.eventLoop();
    clock = loop.ticker();
    long now = clock.nanoTime();
    // The handler has put ParentTls below itself.
    Config bare = handler.config().toBuilder().noEncryption().build();
    engine = client ? Engine.client(bare, now) : Engine.server(bare, now);
    status = new Status(engine, loop);
    poller = new ParentPoller(loop, bare.busyPoll());
    input = new ParentInput(this);
    output = new ParentOutput(this, ctx);
    children = new Children(this, taker);
    exitDelay = ExitDelay.start(this);
  }

  long now() {
    return clock.nanoTime();
  }

  void wake() {
    if (!awake && !loop.isShutdown()) {
      awake = true;
      loop.execute(turnTask);
    }
  }

  void receive(ByteBuf bytes) {
    poller.inputArrived();
    boolean wasOpen = engine.closeCause().isEmpty();
    input.receive(bytes);
    if (wasOpen && engine.closeCause().isPresent() && output.gather(now())) {
      // The peer's end of input may be next, and close the parent before a turn could say why.
      output.send();
    }
    // Children hear in the turn. TLS passes on a record at a time, and each would draw a flush.
    wake();
  }

  void inputEnded(@Nullable IOException failure) {
    // A loop that shuts down closes its sockets itself, which is no hang-up of the peer's.
    boolean cutOff = failure == null && loop.isShuttingDown();
    input.end(cutOff ? new IOException("the event loop shut down") : failure);
    if (loop.isShuttingDown() && engine.isPaused()) {
      // No later turn will end the pause, or find that the connection is gone.
      engine.abort();
    }
    // A loop that is shutting down has dropped any turn that was scheduled.
    awake &= !loop.isShuttingDown();
    wake();
  }

  void close(Promise<Void> promise) {
    engine.close();
    boolean nothingToDeliver =
        !handler.handshakeFuture().isDone() && engine.stats().streamsOpened() == 0;
    if (nothingToDeliver || (parent.isOpen() && !parent.isActive())) {
      engine.abort();
    } else if (!parent.isOpen()) {
      input.end(null);
    }
    report(promise);
    wake();
  }

  /** Completes a close once the session is over. Only the first hears of bytes that were lost. */
  private void report(Promise<Void> close) {
    boolean first = !closeReported;
    closeReported = true;
    closed.addListener(
        done -> Futures.complete(close, first ? engine.closeFailure().orElse(null) : null));
  }

  void abort() {
    closeReported = true;
    engine.abort();
  }

  private void turn() {
    long now = now();
    try {
      // What came before the end of the input is delivered before it.
      children.dispatch();
      input.resume(now);
      engine.tick(now);
      children.dispatch();
      while (output.gather(now)) {
        children.dispatch();
      }
      output.send();
      followShutdown();
      children.dispatch();
      input.throttle();
    } catch (RuntimeException | Error e) {
      // Most likely out of memory, with a frame half made: nothing more may be sent.
      output.discard(e);
      engine.inputEnded(Futures.asIoException(e));
      throw e;
    } finally {
      status.publish();
      rest(now);
    }
  }

  private void rest(long now) {
    long wait = engine.nanosUntilTick(now);
    awake =
        wait == 0
            || output.hasWork()
            || input.hasWork()
            || children.hasWork()
            || engine.isTerminated() != terminated;
    if (awake && loop.isShuttingDown()) {
      loop.execute(turnTask);
    } else if (awake) {
      // Unlike a plain task, this lets the loop read its sockets first.
      loop.schedule(turnTask, 0, NANOSECONDS);
    } else if (wait != Long.MAX_VALUE && (timer == null || now + wait - timerDueAt < 0)) {
      cancelTimer();
      timerDueAt = now + wait;
      timer = loop.schedule(this::timerFired, wait, NANOSECONDS);
    }
    if (!awake && !terminated && !loop.isShuttingDown()) {
      poller.start();
    }
  }

  private void timerFired() {
    timer = null;
    wake();
  }

  private void cancelTimer() {
    if (timer != null) {
      timer.cancel(false);
      timer = null;
    }
  }

  private void followShutdown() {
    if (engine.isOutputFinished() && !outputFinished) {
      outputFinished = true;
      status.publish();
      children.outputFinished(engine.closeCause().orElseThrow());
      if (!engine.isTerminated()) {
        shutdownOutput();
      }
    }
    if (engine.isTerminated() && !terminated) {
      terminated = true;
      poller.stop();
      exitDelay.stop();
      cancelTimer();
      SessionClosedException cause = engine.closeCause().orElseThrow();
      input.discard();
      output.discard(cause);
      children.dispatch();
      warnIfCutOff();
      closeParent(Outcome.of(engine));
    }
  }

  /** A program that shuts its event loops down has nobody left to tell of the loss. */
  private void warnIfCutOff() {
    if (loop.isShuttingDown() && !closeReported && engine.closeFailure().isPresent()) {
      System.getLogger(SessionHandler.class.getName())
          .log(
              System.Logger.Level.WARNING,
              "the event loop shut down while written bytes were on their way on "
                  + parent
                  + "; close the session first, and wait for that");
    }
  }

  /** A handler below may have a farewell of its own, which must not hold the close up for ever. */
  private void closeParent(SessionClosedException cause) {
    ChannelFuture closing = ctx.close();
    closing.addListener(done -> closed.trySuccess(cause));
    if (!closing.isDone() && !loop.isShuttingDown()) {
      Runnable force =
          () -> {
            parent.unsafe().close(parent.voidPromise());
            closed.trySuccess(cause);
          };
      timer = loop.schedule(force, engine.config().closeTimeout().toNanos(), NANOSECONDS);
      closing.addListener(done -> cancelTimer());
    }
  }

  private void shutdownOutput() {
    if (parent instanceof DuplexChannel duplex) {
      SslHandler tls = parent.pipeline().get(SslHandler.class);
      Future<?> notified = tls == null ? ctx.newSucceededFuture() : tls.closeOutbound();
      notified.addListener(done -> duplex.shutdownOutput());
    } else {
      engine.skipHangUp();
    }
  }
}
