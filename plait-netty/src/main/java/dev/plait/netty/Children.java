package dev.plait.netty;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.plait.engine.Engine;
import dev.plait.engine.EngineListener;
import dev.plait.engine.EngineStream;
import dev.plait.error.SessionClosedException;
import io.netty.channel.ChannelPromise;
import io.netty.util.concurrent.Future;
import io.netty.util.concurrent.Promise;
import io.netty.util.concurrent.PromiseCombiner;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A session's child channels: accepts them, and passes the engine's events on to them. */
final class Children implements EngineListener {
  private final Driver driver;
  private final Engine engine;
  private final @Nullable StreamTaker taker;

  /** The children that hold a stream, each at its {@link Lifecycle#slot}. */
  private final List<Lifecycle> all = new ArrayList<>();

  /** Children with events of their own, which wait so that no handler is re-entered. */
  private final ArrayDeque<Lifecycle> due = new ArrayDeque<>();

  private boolean accepting = true;
  private boolean mayAccept;
  private boolean dispatching;
  private @Nullable Future<?> stallCheck;

  Children(Driver driver, @Nullable StreamTaker taker) {
    this.driver = driver;
    this.taker = taker;
    engine = driver.engine;
    if (taker == null) {
      engine.shutdownInput();
    }
  }

  void add(Lifecycle child) {
    child.slot = all.size();
    all.add(child);
  }

  void remove(Lifecycle child) {
    Lifecycle last = all.remove(all.size() - 1);
    if (last.slot != child.slot) {
      last.slot = child.slot;
      all.set(last.slot, last);
    }
  }

  void serveLater(Lifecycle child) {
    due.add(child);
    driver.wake();
  }

  boolean hasWork() {
    return engine.hasEvents() || !due.isEmpty() || mayAccept;
  }

  void dispatch() {
    if (dispatching) {
      return;
    }
    dispatching = true;
    try {
      while (hasWork()) {
        driver.status.publish();
        acceptWaiting();
        engine.dispatch(this);
        for (Lifecycle child = due.poll(); child != null; child = due.poll()) {
          child.serve();
        }
      }
    } finally {
      dispatching = false;
    }
  }

  void setAccepting(boolean accepting) {
    this.accepting = accepting;
    retryAccept();
  }

  void retryAccept() {
    mayAccept = true;
    driver.wake();
  }

  private void acceptWaiting() {
    while (mayAccept) {
      mayAccept = false;
      if (accepting && taker != null && taker.isReady(driver)) {
        EngineStream stream = engine.accept();
        if (stream != null) {
          mayAccept = true;
          StreamChannel child = new StreamChannel(driver);
          child.lifecycle.adopt(stream);
          taker.take(child);
        } else if (engine.closeCause().isPresent()) {
          taker.forget(driver);
        }
      }
    }
  }

  void flush(Promise<Void> flushed) {
    PromiseCombiner writes = new PromiseCombiner(driver.loop);
    for (Lifecycle child : all) {
      if (child.writer.available() > 0) {
        ChannelPromise written = driver.parent.newPromise();
        child.writer.completeAfterFlushed(written);
        writes.add((Future<?>) written);
      }
    }
    // One stream's failure is not the session's, so the engine has the last word.
    Promise<Void> framed = driver.loop.newPromise();
    framed.addListener(done -> Futures.relay(engine.flush(), flushed));
    writes.finish(framed);
  }

  /** A closed child's writes wait for credit, which a peer need never give. */
  void watchClosedWriters() {
    long timeout = engine.config().writeTimeout().toNanos();
    if (stallCheck == null && timeout > 0) {
      stallCheck = driver.loop.schedule(this::resetStalledWriters, timeout, NANOSECONDS);
    }
  }

  private void resetStalledWriters() {
    stallCheck = null;
    List.copyOf(all).forEach(Lifecycle::resetIfStalled);
  }

  void outputFinished(SessionClosedException cause) {
    List.copyOf(all).forEach(child -> child.outputFinished(cause));
    if (stallCheck != null) {
      stallCheck.cancel(false);
    }
    if (taker != null) {
      retryAccept();
    }
  }

  @Override
  public void onAcceptable() {
    mayAccept = true;
    acceptWaiting();
  }

  @Override
  public void onOpened(EngineStream stream) {
    owner(stream).opened();
  }

  @Override
  public void onReadable(EngineStream stream) {
    owner(stream).reader.onReadable();
  }

  @Override
  public void onWritable(EngineStream stream) {
    owner(stream).releaseIfDone();
  }

  @Override
  public void onFailed(EngineStream stream, IOException cause) {
    owner(stream).failed(stream.failure().orElseThrow());
  }

  private static Lifecycle owner(EngineStream stream) {
    return (Lifecycle) Objects.requireNonNull(stream.attachment());
  }
}
