package dev.plait.netty.session;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.plait.engine.Engine;
import dev.plait.engine.EngineListener;
import dev.plait.engine.EngineStream;
import dev.plait.error.SessionClosedException;
import dev.plait.netty.accept.Backlog;
import dev.plait.netty.accept.Taker;
import dev.plait.netty.child.Child;
import dev.plait.netty.child.Host;
import dev.plait.netty.support.Futures;
import dev.plait.netty.support.Tasks;
import io.netty.util.concurrent.Future;
import io.netty.util.concurrent.Promise;
import io.netty.util.concurrent.PromiseCombiner;
import java.io.IOException;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A session's child channels: accepts them, and passes the engine's events on to them. */
public final class Children implements EngineListener, Backlog {
  private final Host host;
  private final Engine engine;
  private final @Nullable Taker taker;
  private final Function<Host, Child> newChild;

  private boolean accepting = true;
  private boolean mayAccept;
  private boolean dispatching;
  private @Nullable Future<?> stallCheck;

  Children(Host host, @Nullable Taker taker, Function<Host, Child> newChild) {
    this.host = host;
    this.taker = taker;
    this.newChild = newChild;
    engine = host.engine;
    if (taker == null) {
      engine.shutdownInput();
    }
  }

  boolean hasWork() {
    return engine.hasEvents() || host.roster.hasDue() || mayAccept;
  }

  void dispatch() {
    if (dispatching) {
      return;
    }
    dispatching = true;
    try {
      while (hasWork()) {
        host.status.publish();
        acceptWaiting();
        engine.dispatch(this);
        host.roster.serveDue();
      }
    } finally {
      dispatching = false;
    }
  }

  public void setAccepting(boolean accepting) {
    this.accepting = accepting;
    retryAccept();
  }

  private void retryAccept() {
    mayAccept = true;
    host.turns.wake();
  }

  @Override
  public boolean wake() {
    return !host.loop.isShuttingDown() && Tasks.run(host.loop, this::retryAccept);
  }

  private void acceptWaiting() {
    while (mayAccept) {
      mayAccept = false;
      if (taker != null && taker.takeFrom(this)) {
        mayAccept = true;
      } else if (taker != null && engine.isTerminated() && engine.streamCount() == 0) {
        taker.forget(this);
      }
    }
  }

  @Override
  public @Nullable Child accept() {
    EngineStream stream = accepting ? engine.accept() : null;
    if (stream == null) {
      return null;
    }
    Child child = newChild.apply(host);
    child.adopt(stream);
    return child;
  }

  public void flush(Promise<Void> flushed) {
    PromiseCombiner writes = new PromiseCombiner(host.loop);
    for (Child child : all()) {
      Future<?> written = child.whenFlushedAreWritten();
      if (written != null) {
        writes.add(written);
      }
    }
    // One stream's failure is not the session's, so the engine has the last word.
    Promise<Void> framed = host.loop.newPromise();
    framed.addListener(done -> Futures.relay(engine.flush(), flushed));
    writes.finish(framed);
  }

  /** Closed children share one timer, since nearly all finish their writes in the same turn. */
  void watchClosedWriters() {
    if (!host.hasClosedWriter || stallCheck != null || engine.isOutputFinished()) {
      return;
    }
    long timeout = engine.config().writeTimeout().toNanos();
    if (timeout > 0) {
      stallCheck = host.loop.schedule(this::resetStalledWriters, timeout, NANOSECONDS);
    }
  }

  private void resetStalledWriters() {
    stallCheck = null;
    host.hasClosedWriter = false;
    all().forEach(Child::resetIfStalled);
    watchClosedWriters();
  }

  void outputFinished(SessionClosedException cause) {
    all().forEach(child -> child.onOutputFinished(cause));
    if (stallCheck != null) {
      stallCheck.cancel(false);
    }
  }

  /** Lets the taker have the last streams, or forget this session. */
  void terminated() {
    mayAccept = true;
    dispatch();
  }

  private List<Child> all() {
    return host.roster.members(Child.class);
  }

  @Override
  public void onAcceptable() {
    mayAccept = true;
    acceptWaiting();
  }

  @Override
  public void onOpened(EngineStream stream) {
    owner(stream).onOpened();
  }

  @Override
  public void onReadable(EngineStream stream) {
    owner(stream).onReadable();
  }

  @Override
  public void onWritable(EngineStream stream) {
    owner(stream).releaseIfDone();
  }

  @Override
  public void onFailed(EngineStream stream, IOException cause) {
    owner(stream).onFailed(stream.failure().orElseThrow());
  }

  private static Child owner(EngineStream stream) {
    return (Child) Objects.requireNonNull(stream.attachment());
  }
}
