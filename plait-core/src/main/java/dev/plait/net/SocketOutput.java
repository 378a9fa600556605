package dev.plait.net;

import dev.plait.Stream;
import dev.plait.error.StreamClosedException;
import java.io.IOException;
import java.io.OutputStream;
import java.net.SocketTimeoutException;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * The writing half of a socket. A stream that is ended during a write is reset, where TCP sends
 * what it took and then the end. So writes are stopped first, and the stream is ended after them.
 */
final class SocketOutput extends OutputStream {
  private final Stream stream;
  private final BaseSocketImpl socket;
  private final AtomicBoolean stopped = new AtomicBoolean();

  /** The writes under way, and one more until they are stopped. */
  private final AtomicInteger users = new AtomicInteger(1);

  private final CompletableFuture<Void> idle = new CompletableFuture<>();

  SocketOutput(Stream stream, BaseSocketImpl socket) {
    this.stream = stream;
    this.socket = socket;
  }

  @Override
  public void write(int value) throws IOException {
    write(new byte[] {(byte) value}, 0, 1);
  }

  @Override
  public void write(byte[] bytes, int offset, int length) throws IOException {
    ByteBuffer source = ByteBuffer.wrap(bytes, offset, length);
    if (length == 0) {
      return;
    }
    socket.checkOpen();
    users.incrementAndGet();
    try {
      if (stopped.get()) {
        throw shutDown();
      }
      stream.write(source);
    } catch (IOException e) {
      IOException cause = e instanceof SocketTimeoutException && stopped.get() ? shutDown() : e;
      throw socket.isClosed()
          ? Failures.causedBy(Failures.socketClosed(), cause)
          : Failures.ofTransfer(cause);
    } finally {
      leave();
    }
  }

  private StreamClosedException shutDown() {
    return new StreamClosedException("the output of " + stream + " is shut down");
  }

  /** Fails blocked and later writes, and returns at once with whether none is under way. */
  boolean stop() {
    if (!stopped.getAndSet(true)) {
      if (users.get() > 1) {
        stream.setWriteDeadline(Instant.EPOCH);
      }
      leave();
    }
    return idle.isDone();
  }

  /** Stops writes, then runs {@code ending}: here, or else on the last writer as it leaves. */
  void stopThen(Runnable ending) {
    if (stop()) {
      ending.run();
    } else {
      CompletableFuture<Void> unused = idle.thenRun(ending);
    }
  }

  private void leave() {
    if (users.decrementAndGet() == 0) {
      idle.complete(null);
    }
  }
}
