package dev.plait.netty.session;

import dev.plait.config.Config;
import dev.plait.ending.Outcome;
import dev.plait.engine.Engine;
import dev.plait.error.PlaitException;
import dev.plait.error.SessionClosedException;
import dev.plait.netty.accept.Taker;
import dev.plait.netty.carrier.FailedStart;
import dev.plait.netty.child.Child;
import dev.plait.netty.child.Host;
import dev.plait.netty.parent.ParentEnd;
import dev.plait.netty.parent.ParentInput;
import dev.plait.netty.parent.ParentOutput;
import dev.plait.netty.parent.ParentPoller;
import dev.plait.netty.support.Futures;
import dev.plait.netty.support.ShutdownWatch;
import dev.plait.netty.support.Turns;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.EventLoop;
import io.netty.util.concurrent.Future;
import io.netty.util.concurrent.Promise;
import java.io.IOException;
import java.util.Map;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Runs the engine on the parent's event loop, a turn at a time, with one write for each turn. */
public final class Driver {
  /**
   * What a session is made of. The two functions make the public types, which the inside of the
   * driver does not know.
   */
  public record Plan(
      Config config,
      boolean client,
      @Nullable Taker taker,
      Future<Void> handshake,
      Promise<SessionClosedException> closed,
      Function<Host, Child> newChild,
      Function<PlaitException, Object> failureEvent) {}

  /** How much of the engine's shutdown has been passed on. Each state leads to the next. */
  private enum State {
    RUNNING,
    OUTPUT_FINISHED,
    TERMINATED
  }

  public final Host host;
  public final Engine engine;
  public final Children children;

  private final Plan plan;
  private final ChannelHandlerContext ctx;
  private final EventLoop loop;
  private final Turns turns;
  private final ParentInput input;
  private final ParentOutput output;
  private final ParentPoller poller;
  private final ExitDelay exitDelay;
  private final Runnable dispatch;

  /** In Netty's first 4.2 releases, a loop that shuts down may leave its sockets open. */
  private final ShutdownWatch parentCloser;

  private State state = State.RUNNING;
  private boolean closeReported;

  public Driver(Plan plan, ChannelHandlerContext ctx) {
    this.plan = plan;
    this.ctx = ctx;
    loop = ctx.channel().eventLoop();
    turns = new Turns(loop, this::turn);
    // The handler has put ParentTls below itself.
    Config bare = plan.config.toBuilder().noEncryption().build();
    engine = plan.client ? Engine.client(bare, turns.now()) : Engine.server(bare, turns.now());
    host = new Host(ctx, engine, turns, plan.failureEvent);
    input = host.input;
    output = host.output;
    poller = new ParentPoller(loop, bare.busyPoll());
    children = new Children(host, plan.taker, plan.newChild);
    dispatch = children::dispatch;
    exitDelay = ExitDelay.start(host);
    for (Map.Entry<String, ChannelHandler> below : ctx.pipeline()) {
      if (below.getValue() instanceof FailedStart carrier) {
        engine.inputEnded(carrier.cause());
      }
    }
    parentCloser = ShutdownWatch.closing(ctx.channel());
    parentCloser.start(loop);
  }

  public void receive(ByteBuf bytes) {
    poller.inputArrived();
    boolean wasOpen = engine.closeCause().isEmpty();
    input.receive(bytes);
    if (wasOpen && engine.closeCause().isPresent() && output.gather(turns.now())) {
      // The peer's end of input may be next, and close the parent before a turn could say why.
      output.send();
    }
    // Children hear in the turn. TLS passes on a record at a time, and each would draw a flush.
    turns.wake();
  }

  public void inputEnded(@Nullable IOException failure) {
    // A loop that shuts down closes its sockets itself, which is no hang-up of the peer's.
    boolean cutOff = failure == null && loop.isShuttingDown();
    input.end(cutOff ? new IOException("the event loop shut down") : failure);
    if (loop.isShuttingDown() && engine.isPaused()) {
      // No later turn will end the pause, or find that the connection is gone.
      engine.abort();
    }
    turns.wakeForTheEnd();
  }

  /** Takes effect at once, since the close that follows it would otherwise pass for the cause. */
  public void connectFailed(IOException failure) {
    engine.inputEnded(failure);
    turns.wakeForTheEnd();
  }

  public void close(Promise<Void> promise) {
    engine.close();
    boolean nothingToDeliver = !plan.handshake.isDone() && engine.stats().streamsOpened() == 0;
    if (nothingToDeliver || (host.parent.isOpen() && !host.parent.isActive())) {
      engine.abort();
    } else if (!host.parent.isOpen()) {
      input.end(null);
    }
    report(promise);
    turns.wake();
  }

  /** Completes a close once the session is over. Only the first hears of bytes that were lost. */
  private void report(Promise<Void> close) {
    boolean first = !closeReported;
    closeReported = true;
    plan.closed.addListener(
        done -> Futures.complete(close, first ? engine.closeFailure().orElse(null) : null));
  }

  public void abort() {
    closeReported = true;
    engine.abort();
  }

  private void turn() {
    long now = turns.now();
    try {
      // What came before the end of the input is delivered before it.
      children.dispatch();
      input.resume(now, dispatch);
      engine.tick(now);
      children.dispatch();
      while (output.gather(now)) {
        children.dispatch();
      }
      output.send();
      followShutdown();
      children.dispatch();
      children.watchClosedWriters();
      input.throttle();
    } catch (RuntimeException | Error e) {
      // Most likely out of memory, with a frame half made: nothing more may be sent.
      output.discard(e);
      engine.inputEnded(Futures.asIoException(e));
      throw e;
    } finally {
      host.status.publish();
      rest(now);
    }
  }

  private void rest(long now) {
    long wait = engine.nanosUntilTick(now);
    boolean terminated = state == State.TERMINATED;
    if (wait == 0
        || output.hasWork()
        || input.hasWork()
        || children.hasWork()
        || engine.isTerminated() != terminated) {
      turns.again();
      return;
    }
    turns.sleep(now, wait);
    if (!terminated && !loop.isShuttingDown()) {
      poller.start();
    }
  }

  private void followShutdown() {
    if (state == State.RUNNING && engine.isOutputFinished()) {
      state = State.OUTPUT_FINISHED;
      host.status.publish();
      children.outputFinished(engine.closeCause().orElseThrow());
      if (!engine.isTerminated() && !ParentEnd.shutdownOutput(ctx)) {
        engine.skipHangUp();
      }
    }
    if (state == State.OUTPUT_FINISHED && engine.isTerminated()) {
      state = State.TERMINATED;
      terminate();
    }
  }

  private void terminate() {
    poller.stop();
    exitDelay.stop();
    parentCloser.stop();
    turns.cancelTimer();
    input.discard();
    output.discard(engine.closeCause().orElseThrow());
    children.terminated();
    warnIfCutOff();
    SessionClosedException outcome = Outcome.of(engine);
    ParentEnd.close(ctx, engine.config().closeTimeout(), () -> plan.closed.trySuccess(outcome));
  }

  /** A program that shuts its event loops down has nobody left to tell of the loss. */
  private void warnIfCutOff() {
    if (loop.isShuttingDown() && !closeReported && engine.closeFailure().isPresent()) {
      System.getLogger("dev.plait.netty.SessionHandler")
          .log(
              System.Logger.Level.WARNING,
              "the event loop shut down while written bytes were on their way on "
                  + host.parent
                  + "; close the session first, and wait for that");
    }
  }
}
