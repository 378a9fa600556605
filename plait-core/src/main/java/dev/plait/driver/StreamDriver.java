package dev.plait.driver;

import dev.plait.driver.waiting.AsyncCalls;
import dev.plait.driver.waiting.BlockingCalls;
import dev.plait.driver.waiting.Call;
import dev.plait.driver.waiting.Gate;
import dev.plait.driver.waiting.Monitor;
import dev.plait.driver.waiting.Watcher;
import dev.plait.engine.EngineStream;
import dev.plait.engine.StreamStats;
import dev.plait.error.PlaitException;
import dev.plait.error.StreamClosedException;
import dev.plait.threads.Clock;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousByteChannel;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** What the calls of {@code dev.plait.Stream} do, which documents them. Thread-safe. */
public final class StreamDriver implements Watcher {
  private final Monitor monitor;
  private final EngineStream stream;

  /** Whether any stream of the session has a weight, which only queued writes can make use of. */
  private final AtomicBoolean weighted;

  private final Gate readers = new Gate();
  private final Gate writers = new Gate();

  /** Blocking flushes and waits for delivery, which must not hold up the writers. */
  private @Nullable Gate confirmations;

  private volatile boolean closed;

  /** Whether the output was shut down while the stream was sound. */
  private boolean finished;

  StreamDriver(Monitor monitor, EngineStream stream, AtomicBoolean weighted) {
    this.monitor = monitor;
    this.stream = stream;
    this.weighted = weighted;
  }

  public long id() {
    return stream.id();
  }

  public int read(ByteBuffer destination) throws IOException {
    return BlockingCalls.await(monitor, readers, new Read(stream, destination), 0);
  }

  public int write(ByteBuffer source) throws IOException {
    return BlockingCalls.await(monitor, writers, new Write(stream, source, !weighted.get()), 0);
  }

  public void flush() throws IOException {
    if (!flushPendingWrites()) {
      BlockingCalls.await(monitor, confirmations(), new Flush(stream, this::isOpen, null), 0);
    }
  }

  /** Returns false if there are no asynchronous writes to wait for. */
  private boolean flushPendingWrites() throws IOException {
    boolean pending = monitor.get(() -> monitor.waiters.hasCallback(writers));
    if (pending) {
      BlockingCalls.await(monitor, writers, flushInLine(), 0);
    }
    return pending;
  }

  private Flush flushInLine() {
    return new Flush(stream, this::isOpen, this::onWritable);
  }

  public void awaitDelivery() throws IOException {
    flushPendingWrites();
    Call<?> proof = new FutureCall<>("the wait for delivery", stream::whenDelivered);
    BlockingCalls.await(monitor, confirmations(), proof, 0);
  }

  private Gate confirmations() {
    return monitor.get(
        () -> {
          if (confirmations == null) {
            confirmations = writers.twin();
          }
          return confirmations;
        });
  }

  public CompletableFuture<Integer> readAsync(ByteBuffer destination) {
    return AsyncCalls.future(monitor, readers, new Read(stream, destination));
  }

  public CompletableFuture<Integer> writeAsync(ByteBuffer source) {
    return AsyncCalls.future(monitor, writers, new Write(stream, source, false));
  }

  public CompletableFuture<Void> flushAsync() {
    return AsyncCalls.future(monitor, writers, flushInLine());
  }

  public AsynchronousByteChannel asynchronousChannel() {
    return new AsynchronousStream(monitor, stream, readers, writers, this::isOpen, this::close);
  }

  public CompletableFuture<Void> whenReadable(Executor executor) {
    CompletableFuture<Void> told = new CompletableFuture<>();
    CompletableFuture<Boolean> readable =
        AsyncCalls.future(monitor, readers, new Readiness(stream));
    var unused = readable.whenComplete((ready, failure) -> tell(told, executor));
    var unusedToo = told.whenComplete((ready, failure) -> readable.cancel(false));
    return told;
  }

  private static void tell(CompletableFuture<Void> told, Executor executor) {
    try {
      if (!told.isDone()) {
        executor.execute(() -> told.complete(null));
      }
    } catch (Throwable e) {
      told.completeExceptionally(e);
    }
  }

  public int available() {
    return monitor.get(stream::available);
  }

  public void beginUpload() {
    monitor.run(stream::beginUpload);
  }

  public void finishUpload() throws IOException {
    IOException failure = monitor.get(this::tryToFinish);
    if (failure != null) {
      throw failure;
    }
  }

  private @Nullable IOException tryToFinish() {
    try {
      if (!finished) {
        // An empty write fails for every reason that would keep the end from the peer.
        stream.write(ByteBuffer.allocate(0));
        endOutput();
      }
    } catch (IOException e) {
      return e;
    }
    IOException failure =
        finished
            ? null
            : new StreamClosedException(this + " was reset: it was still being written");
    monitor.pump().sendFromCaller();
    return failure;
  }

  public void resetUnlessFinished() {
    monitor.runAndSend(
        () -> {
          if (!finished) {
            abort(0);
          }
        });
  }

  public void shutdownOutput() {
    monitor.runAndSend(this::endOutput);
  }

  private void endOutput() {
    resetIfMidWrite();
    finished |= !closed && stream.failure().isEmpty();
    stream.shutdownOutput();
    onWritable();
  }

  public void shutdownInput() {
    monitor.run(
        () -> {
          stream.shutdownInput();
          onReadable();
        });
  }

  public void close() {
    monitor.runAndSend(
        () -> {
          resetIfMidWrite();
          stream.close();
          markClosed();
        });
  }

  public void reset(long code) {
    monitor.runAndSend(() -> abort(code));
  }

  private void abort(long code) {
    stream.reset(code);
    markClosed();
  }

  private void resetIfMidWrite() {
    if (monitor.waiters.hasAny(writers, Call::hasBytesToSend)) {
      abort(0);
    }
  }

  private void markClosed() {
    closed = true;
    onReadable();
    onWritable();
    if (confirmations != null) {
      monitor.waiters.attemptAll(confirmations);
    }
  }

  public boolean isOpen() {
    return !closed;
  }

  public Optional<PlaitException> failure() {
    return monitor.get(stream::failure);
  }

  /** Changes the timeout or the deadline of reads, those that wait now included. */
  public void limitReads(Consumer<Gate> change) {
    monitor.run(() -> monitor.waiters.retime(readers, change));
  }

  public void limitWrites(Consumer<Gate> change) {
    monitor.run(
        () -> {
          monitor.waiters.retime(writers, change);
          if (confirmations != null) {
            monitor.waiters.retime(confirmations, change);
          }
        });
  }

  public int weight() {
    return monitor.get(stream::weight);
  }

  public void setWeight(int weight) {
    monitor.run(() -> stream.setWeight(weight));
    if (weight != 1) {
      weighted.set(true);
    }
  }

  public StreamStats stats() {
    return monitor.get(
        () -> {
          // The engine gives its figures as of the last time that it was told.
          monitor.engine.tick(Clock.now());
          return stream.stats();
        });
  }

  @Override
  public void onReadable() {
    monitor.waiters.advance(readers);
  }

  @Override
  public void onWritable() {
    monitor.waiters.advance(writers);
  }

  @Override
  public String toString() {
    return stream.toString();
  }
}
