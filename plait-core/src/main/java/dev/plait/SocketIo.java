package dev.plait;

import dev.plait.engine.Engine;
import dev.plait.transport.IoBuffers;
import dev.plait.transport.Transport;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Reads and writes a non-blocking socket for the engine. Nothing here can block, so any thread may
 * do it and no interrupt can close the socket. One thread reads and one writes at a time.
 */
final class SocketIo {
  /** A read may have left input behind. */
  static final int MORE = Integer.MAX_VALUE;

  private final Monitor monitor;
  private final Engine engine;
  private final Transport channel;

  /** Input that the engine paused in. Belongs to the thread that may read. */
  private @Nullable ByteBuffer unreceived;

  private @Nullable IOException readFailure;

  /** Output that the socket had no room for. Guarded by the lock, as is the next. */
  private @Nullable ByteBuffer unwritten;

  /** Output that some thread is writing now. */
  private @Nullable ByteBuffer writing;

  /** Output that waits for more to join it. Its position is its end. */
  private @Nullable ByteBuffer held;

  SocketIo(Monitor monitor, Transport channel) {
    this.monitor = monitor;
    this.channel = channel;
    engine = monitor.engine;
  }

  /** Reads once and feeds the engine. Returns the count, or {@link #MORE}. */
  int read() {
    ByteBuffer buffer = unreceived;
    boolean resuming = buffer != null;
    int count = 0;
    if (buffer == null) {
      buffer = IoBuffers.take();
      try {
        count = channel.read(buffer);
      } catch (IOException e) {
        readFailure = readFailure == null ? e : readFailure;
        count = -1;
      }
      if (count == 0) {
        IoBuffers.giveBack(buffer);
        return 0;
      }
      buffer.flip();
    }
    boolean filled =
        buffer.limit() == buffer.capacity() || (count > 0 && channel.hasBufferedInput());
    monitor.lock();
    try {
      if (count < 0) {
        // A write in progress reports first: the peer may have hung up because it had it all.
        if (writing == null) {
          monitor.inputEnded(readFailure);
        }
      } else {
        engine.receive(buffer, System.nanoTime());
      }
      if (engine.isPaused() && !engine.isTerminated()) {
        unreceived = buffer;
        return 0;
      }
      unreceived = null;
      IoBuffers.giveBack(buffer);
      return filled || resuming ? MORE : Math.max(count, 0);
    } finally {
      monitor.unlock();
    }
  }

  /** Whether the socket is full. Needs the lock. */
  boolean isBlocked() {
    return unwritten != null;
  }

  /** Whether there is output that nobody is writing and the socket may take. Needs the lock. */
  boolean needsWriter() {
    return writing == null && unwritten == null && engine.hasOutput();
  }

  /**
   * Gathers output, or picks up what the socket last had no room for. If there is any, the caller
   * must {@link #writeAndLock} once it has released the lock.
   *
   * @return the count of bytes
   */
  int gather() {
    if (writing != null) {
      return 0;
    }
    if (unwritten != null) {
      writing = unwritten;
      unwritten = null;
      return writing.remaining();
    }
    hold();
    ByteBuffer buffer = held;
    if (buffer == null) {
      return 0;
    }
    held = null;
    writing = buffer.flip();
    return buffer.remaining();
  }

  /**
   * Gathers output but keeps it for now. Needs the lock, and that nothing is being written.
   *
   * @return the count of bytes that it added
   */
  int hold() {
    if (!engine.hasOutput() || (held != null && !canHold(Engine.MIN_TRANSMIT_BUFFER))) {
      return 0;
    }
    ByteBuffer buffer = held == null ? IoBuffers.take() : held;
    held = buffer;
    int count = engine.transmit(buffer, System.nanoTime());
    if (buffer.position() == 0) {
      held = null;
      IoBuffers.giveBack(buffer);
    }
    monitor.dispatch();
    return count;
  }

  /** Whether the held output leaves room for {@code count} more bytes. Needs the lock. */
  boolean canHold(int count) {
    return held != null && held.remaining() >= count;
  }

  /** Writes what was gathered, and returns holding the lock. */
  boolean writeAndLock() {
    ByteBuffer buffer = Objects.requireNonNull(writing);
    int start = buffer.position();
    IOException failure = null;
    try {
      channel.write(buffer);
    } catch (IOException e) {
      failure = e;
    }
    monitor.lock();
    writing = null;
    long now = System.nanoTime();
    engine.written(buffer.position() - start, now);
    if (failure != null) {
      engine.outputFailed(failure, now);
    }
    if (buffer.hasRemaining() && failure == null && !engine.isTerminated()) {
      unwritten = buffer;
    } else {
      IoBuffers.giveBack(buffer);
    }
    return true;
  }

  /** Returns the buffers. Needs the lock, and that nobody reads any more. */
  void release() {
    if (held != null) {
      IoBuffers.giveBack(held);
      held = null;
    }
    if (unwritten != null) {
      IoBuffers.giveBack(unwritten);
      unwritten = null;
    }
    if (unreceived != null) {
      IoBuffers.giveBack(unreceived);
      unreceived = null;
    }
  }
}
