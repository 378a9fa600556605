package dev.plait.driver.pump;

import dev.plait.driver.waiting.Monitor;
import dev.plait.engine.Engine;
import dev.plait.threads.Clock;
import dev.plait.transport.Leftover;
import dev.plait.transport.SocketBuffers;
import dev.plait.transport.Transport;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Reads and writes a non-blocking socket for the engine. Nothing here can block, so any thread may
 * do it and no interrupt can close the socket. Every method needs the session's lock, which it
 * releases during a system call; the pump sees to it that one thread at a time makes those.
 */
final class SocketIo {
  private final Monitor monitor;
  private final Engine engine;
  private final Transport transport;

  /** Input that the engine paused in. */
  private @Nullable Leftover unreceived;

  /** Output that the socket had no room for. */
  private @Nullable Leftover unwritten;

  /** Output that waits for more to join it. Its position is its end. */
  private @Nullable ByteBuffer held;

  /** Whether the transport may hold input that the selector will not tell of. */
  private boolean inputBuffered = true;

  private boolean transportHasOutput;
  private boolean socketFull;
  private boolean outputOver;

  SocketIo(Monitor monitor, Transport transport) {
    this.monitor = monitor;
    this.transport = transport;
    engine = monitor.engine;
  }

  /** Returns what to wait for, as operations of {@link SelectionKey}. */
  int interest() {
    return (unreceived == null ? SelectionKey.OP_READ : 0)
        | (socketFull ? SelectionKey.OP_WRITE : 0);
  }

  /** Whether {@link #receive} has work even if the socket is not readable. */
  boolean holdsInput() {
    return unreceived != null ? engine.wantsInput() : inputBuffered;
  }

  /** Whether there is output that the socket may take. */
  boolean canSend() {
    return !socketFull && (unwritten != null || transportHasOutput || engine.hasOutput());
  }

  /** Whether frames wait to share a system call with a later write. */
  boolean holdsOutput() {
    return held != null;
  }

  boolean mustShutOutput() {
    return !outputOver && engine.isOutputFinished();
  }

  void socketHasRoom() {
    socketFull = false;
  }

  /** Feeds the engine once, and returns whether there was anything to give it. */
  boolean receive() {
    Leftover paused = unreceived;
    if (paused == null) {
      return readSocket();
    }
    engine.receive(paused.bytes, Clock.now());
    if (!engine.isPaused()) {
      unreceived = null;
      paused.release();
    }
    return false;
  }

  private boolean readSocket() {
    ByteBuffer buffer = Leftover.newBatch();
    boolean kept = false;
    try {
      int count = read(buffer);
      if (count > 0) {
        engine.receive(buffer.flip(), Clock.now());
        kept = engine.isPaused();
        unreceived = kept ? new Leftover(buffer) : null;
      } else if (count < 0) {
        endInput(null);
      }
      return count != 0;
    } catch (IOException e) {
      endInput(e);
      return true;
    } finally {
      if (!kept) {
        SocketBuffers.giveBack(buffer);
      }
    }
  }

  private int read(ByteBuffer buffer) throws IOException {
    boolean buffered = false;
    boolean replies = false;
    monitor.unlock();
    try {
      int count = transport.read(buffer);
      buffered = transport.hasBufferedInput();
      replies = transport.hasOwnOutput();
      return count;
    } finally {
      monitor.lockPromptly();
      inputBuffered = buffered;
      transportHasOutput = replies && !outputOver;
    }
  }

  private void endInput(@Nullable IOException failure) {
    engine.tick(Clock.now());
    engine.inputEnded(failure);
  }

  /** Frames what is ready, but keeps it for the next {@link #send}. Returns the count of bytes. */
  int hold() {
    if (unwritten != null || !hasRoomFor(Engine.MIN_TRANSMIT_BUFFER)) {
      return 0;
    }
    ByteBuffer buffer = held == null ? Leftover.newBatch() : held;
    held = buffer;
    return engine.transmit(buffer, Clock.now());
  }

  boolean hasRoomFor(int count) {
    return held == null || held.remaining() >= count;
  }

  /** Writes once, and returns how many bytes it offered the socket. */
  int send() {
    Leftover rest = unwritten;
    if (rest != null) {
      int count = rest.bytes.remaining();
      if (write(rest.bytes)) {
        unwritten = null;
        rest.release();
      }
      return count;
    }
    hold();
    ByteBuffer buffer = Objects.requireNonNull(held);
    held = null;
    boolean kept = false;
    try {
      int count = buffer.position();
      kept = (count > 0 || transportHasOutput) && !write(buffer.flip());
      unwritten = kept ? new Leftover(buffer) : null;
      return count;
    } finally {
      if (!kept) {
        SocketBuffers.giveBack(buffer);
      }
    }
  }

  /** Returns false if the socket had no room for all of it. */
  private boolean write(ByteBuffer bytes) {
    int start = bytes.position();
    boolean withOwn = transportHasOutput;
    boolean complete = true;
    IOException failure = null;
    monitor.unlock();
    try {
      if (bytes.hasRemaining()) {
        transport.write(bytes);
      }
      complete = !bytes.hasRemaining() && (!withOwn || transport.writeOwnOutput());
    } catch (IOException e) {
      failure = e;
    } finally {
      monitor.lockPromptly();
    }
    socketFull = !complete;
    transportHasOutput &= !complete;
    long now = Clock.now();
    engine.written(bytes.position() - start, now);
    monitor.waiters.outputSent(now);
    if (failure != null) {
      failOutput(failure);
    }
    return complete;
  }

  void shutOutput() {
    outputOver = true;
    transportHasOutput = false;
    IOException failure = null;
    monitor.unlock();
    try {
      transport.shutdownOutput();
    } catch (IOException e) {
      failure = e;
    } finally {
      monitor.lockPromptly();
    }
    if (failure != null) {
      failOutput(failure);
    }
  }

  private void failOutput(IOException failure) {
    outputOver = true;
    engine.outputFailed(failure, Clock.now());
  }

  void release() {
    if (held != null) {
      SocketBuffers.giveBack(held);
      held = null;
    }
    if (unwritten != null) {
      unwritten.release();
      unwritten = null;
    }
    if (unreceived != null) {
      unreceived.release();
      unreceived = null;
    }
  }
}
