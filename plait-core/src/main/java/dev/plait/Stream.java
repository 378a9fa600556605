package dev.plait;

import dev.plait.engine.EngineStream;
import dev.plait.engine.StreamStats;
import dev.plait.error.PlaitException;
import dev.plait.error.StreamClosedException;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.ByteChannel;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * A two-way byte stream of a {@link Session}. Thread-safe; concurrent writes do not interleave.
 * Only {@link #read}, {@link #write}, {@link #flush} and {@link #awaitDelivery} block, and no
 * buffer is used once they return.
 *
 * <p>A timeout throws {@link java.net.SocketTimeoutException} and an interrupt {@link
 * InterruptedIOException}, with the interrupt status kept. Both leave this stream and all others
 * usable, and say in {@code bytesTransferred} how much a write took. Other failures have the types
 * in {@link dev.plait.error}.
 */
public final class Stream implements ByteChannel {
  /**
   * From this size a write waits for its turn and is copied once, rather than queued and copied
   * twice.
   */
  private static final int DIRECT_WRITE = 32 * 1024;

  private final Session session;
  private final Monitor monitor;
  private final EngineStream stream;
  private final Gate readers = new Gate();
  private final Gate writers = new Gate();

  /** The write that is blocked partway, if there is one. */
  private @Nullable Waiter writing;

  /** Flushes that may be blocked, for close to reach. */
  private @Nullable List<CompletableFuture<Void>> flushes;

  private volatile boolean closed;

  /** Whether the output was shut down while the stream was sound. */
  private boolean finished;

  Stream(Session session, Monitor monitor, EngineStream stream) {
    this.session = session;
    this.monitor = monitor;
    this.stream = stream;
  }

  /** Returns the stream's id, from 1 to 2<sup>32</sup> - 1. */
  public long id() {
    return stream.id();
  }

  /** Returns the session that carries this stream, which also knows the addresses. */
  public Session session() {
    return session;
  }

  /** Returns a view for reading. Closing it closes the stream, as with a socket. */
  public InputStream inputStream() {
    return new StreamInput(this);
  }

  /** Returns a view for writing. Closing it closes the stream; see {@link #shutdownOutput}. */
  public OutputStream outputStream() {
    return new StreamOutput(this);
  }

  /**
   * Returns a view for writing that has to be {@linkplain Upload#finish finished}. From now until
   * then, closing it or this stream resets the stream. {@link #shutdownOutput} finishes it too.
   */
  public Upload upload() {
    monitor.run(stream::beginUpload);
    return new Upload(this);
  }

  /**
   * Blocks until at least one byte has arrived.
   *
   * @return the count, or -1 once the peer has shut down its output and every byte before was read
   * @throws IOException if the stream was reset or its session ended; bytes that arrived before the
   *     session ended are read first
   */
  @Override
  public int read(ByteBuffer destination) throws IOException {
    if (destination.isReadOnly()) {
      throw new IllegalArgumentException("cannot read into a read-only buffer");
    }
    int start = destination.position();
    Waiter waiter = null;
    boolean locked = true;
    monitor.lock();
    try {
      readers.checkDeadline("read");
      while (destination.position() == start) {
        int count = stream.read(destination);
        if (count != 0 || !destination.hasRemaining()) {
          return count;
        }
        waiter = waiter == null ? new Waiter(destination) : waiter;
        long nanos = readers.timeLeft(waiter, "read", 0);
        readers.add(waiter);
        stream.readInto(waiter);
        locked = false;
        boolean woken = monitor.unlockAndPark(waiter, nanos);
        if (woken && destination.position() > start) {
          break;
        }
        monitor.relock(readers, waiter, woken);
        locked = true;
        stream.readInto(null);
      }
      return destination.position() - start;
    } finally {
      if (locked) {
        monitor.unlock();
      }
    }
  }

  /**
   * Returns a future that completes once a read would not block: there are bytes, the end, or a
   * failure. It lets a server keep idle streams without a thread for each. Timeouts do not apply.
   *
   * @param executor runs the completion; it must not block, nor run the task on the calling thread
   */
  public CompletableFuture<Void> whenReadable(Executor executor) {
    CompletableFuture<Void> readable = new CompletableFuture<>();
    Waiter waiter =
        new Waiter(
            () -> {
              try {
                executor.execute(() -> readable.complete(null));
              } catch (RuntimeException e) {
                readable.completeExceptionally(e);
              }
            });
    monitor.run(
        () -> {
          readers.add(waiter);
          if (stream.isReadable()) {
            wakeReaders();
          }
        });
    CompletableFuture<Void> unused =
        readable.whenComplete(
            (ready, failure) -> {
              if (!waiter.woken) {
                monitor.run(() -> readers.remove(waiter));
              }
            });
    return readable;
  }

  /** Returns how many bytes can be read without blocking. */
  public int available() {
    return monitor.get(stream::available);
  }

  /**
   * Blocks until all of {@code source} is accepted. Accepted bytes are sent without a flush.
   *
   * @return the count, which is all that remained
   * @throws IOException if the stream was reset, its output is closed, or its session ended
   */
  @Override
  public int write(ByteBuffer source) throws IOException {
    int length = source.remaining();
    monitor.lock();
    try {
      writers.checkDeadline("write");
      if (writing == null && queues(source)) {
        stream.write(source);
        if (!source.hasRemaining()) {
          return length;
        }
      }
      writeRest(source);
      return length;
    } catch (InterruptedIOException e) {
      e.bytesTransferred = length - source.remaining();
      throw e;
    } finally {
      monitor.unlock();
    }
  }

  private boolean queues(ByteBuffer source) {
    return source.remaining() < DIRECT_WRITE || monitor.weighted;
  }

  private void writeRest(ByteBuffer source) throws IOException {
    Waiter waiter = new Waiter(source);
    while (writing != null) {
      monitor.await(writers, waiter, "write", 0);
    }
    writing = waiter;
    try {
      boolean queues = queues(source);
      do {
        if (queues) {
          stream.write(source);
        } else {
          stream.writeFrom(waiter);
        }
        if (source.hasRemaining()) {
          monitor.await(writers, waiter, "write", 0);
        }
      } while (source.hasRemaining());
    } finally {
      stream.cancelWriteFrom();
      writing = null;
      wakeWriters();
    }
  }

  /**
   * Blocks until the connection has taken everything written so far, within the write timeout. That
   * is no proof that the peer has it; {@link #awaitDelivery} is.
   *
   * @throws IOException if some of it will never be sent
   */
  public void flush() throws IOException {
    monitor.lock();
    try {
      CompletableFuture<Void> flushed = stream.flush();
      if (!flushed.isDone()) {
        flushes = flushes == null ? new ArrayList<>() : flushes;
        flushes.removeIf(CompletableFuture::isDone);
        flushes.add(flushed);
      }
      monitor.await(writers, flushed, "flush", 0);
    } finally {
      monitor.unlock();
    }
  }

  /**
   * Blocks until the peer's multiplexer is known to have this stream and everything written so far,
   * within the write timeout. It may be called after {@link #close}. Only a reply can prove that
   * the peer's program has acted on the bytes.
   *
   * <p>On yamux the proof is the answer to a ping that followed the bytes, with no refusal or reset
   * before it. On smux 2 it is the peer's report that they were read, which Go's smux may never
   * send for a stream's last bytes.
   *
   * @throws IOException if the stream or the session failed first, or, as {@link
   *     dev.plait.error.UnconfirmedException}, if no proof is to be expected any more
   * @throws UnsupportedOperationException on smux 1, which confirms nothing
   */
  public void awaitDelivery() throws IOException {
    monitor.lock();
    try {
      monitor.await(writers, stream.whenDelivered(), "the wait for delivery", 0);
    } finally {
      monitor.unlock();
    }
  }

  /**
   * Tells the peer that no more bytes follow; reading goes on. A write that another thread is
   * blocked in fails, and as the peer then has only part of it, the stream is reset.
   */
  public void shutdownOutput() {
    monitor.run(this::endOutput);
  }

  private void endOutput() {
    resetIfMidWrite();
    finished |= !closed && stream.failure().isEmpty();
    stream.shutdownOutput();
    wakeWriters();
  }

  void finishUpload() throws IOException {
    monitor.lock();
    try {
      if (!finished) {
        // An empty write fails for every reason that would keep the end from the peer.
        stream.write(ByteBuffer.allocate(0));
        endOutput();
      }
      if (!finished) {
        throw new StreamClosedException(this + " was reset: another thread was still writing it");
      }
    } finally {
      monitor.unlock();
    }
  }

  void resetUnlessFinished() {
    monitor.run(
        () -> {
          if (!finished) {
            stream.reset(0);
            markClosed();
          }
        });
  }

  /** Stops reading: later reads fail, and what arrives is discarded. The peer is not told. */
  public void shutdownInput() {
    monitor.run(
        () -> {
          stream.shutdownInput();
          wakeReaders();
        });
  }

  /**
   * Ends both directions without blocking. Bytes already written are still sent, and blocked calls
   * fail. If the peer keeps sending past the linger time, it gets a reset; to stop it at once, use
   * {@link #reset}. During an {@link #upload} it resets the stream.
   */
  @Override
  public void close() {
    monitor.lock();
    try {

      resetIfMidWrite();
      stream.close();
      markClosed();
    } finally {
      monitor.unlock();
    }
  }

  /** Aborts the stream with code 0; see {@link #reset(long)}. */
  public void reset() {
    reset(0);
  }

  /**
   * Aborts both directions at once, dropping what is buffered, and closes the stream. The peer's
   * calls fail, except on smux, which has no reset: there the peer sees an ordinary end of stream.
   *
   * @param code the reason, from 0 to 2<sup>32</sup> - 1, which Plait and go-yamux pass on
   * @throws IllegalArgumentException if the code is out of range
   */
  public void reset(long code) {
    monitor.run(
        () -> {
          stream.reset(code);
          markClosed();
        });
  }

  private void resetIfMidWrite() {
    if (writing != null && writing.available() > 0) {

      stream.reset(0);
      markClosed();
    }
  }

  private void markClosed() {
    closed = true;
    if (flushes != null) {
      flushes.stream()
          .filter(flush -> !flush.isDone())
          .forEach(
              flush -> flush.completeExceptionally(new StreamClosedException(this + " is closed")));
      flushes = null;
    }
    wakeReaders();
    wakeWriters();
  }

  /** Returns false once this end has closed or reset the stream. */
  @Override
  public boolean isOpen() {
    return !closed;
  }

  /** Returns why the stream failed, if it was reset or refused or its session ended. */
  public Optional<PlaitException> failure() {
    return monitor.get(stream::failure);
  }

  /** Limits how long each read may block, one that is blocked now included. Zero is no limit. */
  public void setReadTimeout(Duration timeout) {
    adjustReaders(() -> readers.setTimeout(timeout));
  }

  /**
   * Limits how long each write or flush may block, one that is blocked now included. Zero is no
   * limit.
   */
  public void setWriteTimeout(Duration timeout) {
    monitor.adjust(writers, () -> writers.setTimeout(timeout));
  }

  /**
   * Makes reads time out from {@code deadline} on, one that is blocked now included. Null lifts it.
   */
  public void setReadDeadline(@Nullable Instant deadline) {
    adjustReaders(() -> readers.setDeadline(deadline));
  }

  /**
   * Makes writes time out from {@code deadline} on, one that is blocked now included. Null lifts
   * it.
   */
  public void setWriteDeadline(@Nullable Instant deadline) {
    monitor.adjust(writers, () -> writers.setDeadline(deadline));
  }

  /** Returns the weight; see {@link #setWeight}. */
  public int weight() {
    return monitor.get(stream::weight);
  }

  /**
   * Sets this stream's share of the link while several have a backlog. The default is 1.
   *
   * @throws IllegalArgumentException unless it is from 1 to 256
   */
  public void setWeight(int weight) {
    monitor.run(
        () -> {
          stream.setWeight(weight);
          monitor.weighted |= weight != 1;
        });
  }

  /** Returns a snapshot of this stream's counters. */
  public StreamStats stats() {
    return monitor.getCurrent(stream::stats);
  }

  @Override
  public String toString() {
    return stream.toString();
  }

  private void adjustReaders(Runnable change) {
    monitor.adjust(
        readers,
        () -> {
          change.run();
          // A woken reader looks at its buffer without the lock.
          stream.readInto(null);
        });
  }

  void wakeReaders() {
    stream.readInto(null);
    monitor.wakeAll(readers);
  }

  void wakeWriters() {
    monitor.wakeAll(writers);
  }
}
