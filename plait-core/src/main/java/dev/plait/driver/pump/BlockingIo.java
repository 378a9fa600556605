package dev.plait.driver.pump;

import dev.plait.driver.waiting.Monitor;
import dev.plait.engine.Engine;
import dev.plait.threads.Clock;
import dev.plait.transport.TlsTransport;
import dev.plait.transport.Transport;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Reads and writes a connection whose calls block, for the engine, on a thread for each. */
final class BlockingIo {
  private static final int FIRST_BUFFER = 8 * 1024;
  private static final int LARGEST_BUFFER = 256 * 1024;
  private static final int SMALLEST_BUFFER = 1024;
  private static final long LAST_WRITE = 500 * Clock.MILLISECOND;

  /** Progress shows only between writes, so on a slow connection they must be small. */
  private static final long QUICK_WRITE = 20 * Clock.MILLISECOND;

  /** A thread that sleeps until there is work for it. */
  private static final class Sleeper {
    private final BooleanSupplier hasWork;
    private volatile @Nullable Thread asleep;

    Sleeper(BooleanSupplier hasWork) {
      this.hasWork = hasWork;
    }

    void wakeIfNeeded() {
      Thread thread = asleep;
      if (thread != null && hasWork.getAsBoolean()) {
        asleep = null;
        LockSupport.unpark(thread);
      }
    }

    void sleep(Monitor monitor) {
      monitor.run(() -> asleep = Thread.currentThread());
      while (asleep != null) {
        // With the flag set it would spin. An interrupt that is meant comes with the session's end.
        Thread.interrupted();
        LockSupport.park(this);
      }
    }
  }

  private final Monitor monitor;
  private final Engine engine;
  private final Transport transport;
  private final @Nullable Handshake handshake;
  private final Sleeper reader;
  private final Sleeper writer;
  private volatile boolean transportHasOutput;
  private volatile boolean writerEnded;

  BlockingIo(Monitor monitor, Transport transport, @Nullable Handshake handshake) {
    this.monitor = monitor;
    this.transport = transport;
    this.handshake = handshake;
    engine = monitor.engine;
    reader = new Sleeper(() -> monitor.isOver() || engine.wantsInput());
    writer = new Sleeper(() -> monitor.isOver() || (isSecured() && hasOutputOrItsEnd()));
  }

  private boolean isSecured() {
    return handshake == null || handshake.session() != null;
  }

  private boolean hasOutputOrItsEnd() {
    return transportHasOutput || engine.hasOutput() || engine.isOutputFinished();
  }

  /** Needs the lock. */
  void wakeThoseWithWork() {
    reader.wakeIfNeeded();
    writer.wakeIfNeeded();
  }

  void readAll() {
    while (handshake != null && handshake.step() != TlsTransport.DONE) {
      // The connection took only part of a message.
    }
    if (!isSecured()) {
      return;
    }
    ByteBuffer buffer = ByteBuffer.allocate(FIRST_BUFFER);
    IOException failure = null;
    try {
      while (transport.read(buffer.clear()) >= 0 && deliver(buffer.flip())) {
        buffer = grownIfFull(buffer);
      }
    } catch (IOException e) {
      failure = e;
    }
    IOException reason = failure;
    awaitWriteInProgress();
    monitor.run(
        () -> {
          engine.tick(Clock.now());
          engine.inputEnded(reason);
        });
  }

  /** The peer may have hung up because it had it all, and the writer must get to say so. */
  private void awaitWriteInProgress() {
    long giveUpAt = Clock.now() + LAST_WRITE;
    while (Clock.now() < giveUpAt
        && !writerEnded
        && !monitor.get(() -> writer.asleep != null || monitor.isOver())) {
      LockSupport.parkNanos(this, Clock.MILLISECOND);
    }
  }

  /** Returns false once the session wants no more. */
  private boolean deliver(ByteBuffer bytes) {
    if (transport.hasOwnOutput()) {
      transportHasOutput = true;
    }
    while (monitor.get(() -> pausesIn(bytes))) {
      reader.sleep(monitor);
    }
    return !monitor.get(monitor::isOver);
  }

  private boolean pausesIn(ByteBuffer bytes) {
    if (!monitor.isOver()) {
      engine.receive(bytes, Clock.now());
    }
    return engine.isPaused() && !monitor.isOver();
  }

  void writeAll() {
    ByteBuffer buffer = ByteBuffer.allocate(FIRST_BUFFER);
    try {
      writer.sleep(monitor);
      while (awaitOutput(buffer.clear())) {
        long startedAt = Clock.now();
        write(buffer.flip());
        long took = Clock.now() - startedAt;
        if (took < QUICK_WRITE) {
          buffer = grownIfFull(buffer);
        } else if (took > 4 * QUICK_WRITE && buffer.capacity() > SMALLEST_BUFFER) {
          buffer = ByteBuffer.allocate(buffer.capacity() / 2);
        }
      }
      if (!monitor.get(monitor::isOver) && !transport.shutdownOutput()) {
        monitor.run(engine::skipHangUp);
      }
    } catch (IOException e) {
      monitor.run(() -> engine.outputFailed(e, Clock.now()));
    } finally {
      writerEnded = true;
    }
  }

  private void write(ByteBuffer bytes) throws IOException {
    while (bytes.hasRemaining()) {
      int start = bytes.position();
      transport.write(bytes);
      int count = bytes.position() - start;
      monitor.run(() -> engine.written(count, Clock.now()));
    }
    transportHasOutput = false;
    while (transport.hasOwnOutput()) {
      transport.writeOwnOutput();
    }
  }

  /** Returns false once there will be no more. */
  private boolean awaitOutput(ByteBuffer buffer) {
    while (monitor.get(() -> !monitor.isOver() && !engine.isOutputFinished())) {
      if (monitor.get(() -> engine.transmit(buffer, Clock.now())) > 0 || transportHasOutput) {
        return true;
      }
      writer.sleep(monitor);
    }
    return false;
  }

  /** Only a busy session pays for large buffers. */
  private static ByteBuffer grownIfFull(ByteBuffer used) {
    boolean full = used.limit() > used.capacity() / 2 && used.capacity() < LARGEST_BUFFER;
    return full ? ByteBuffer.allocate(2 * used.capacity()) : used;
  }
}
