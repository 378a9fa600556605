package dev.plait.tests.simulation;

import dev.plait.engine.Engine;
import dev.plait.engine.EngineListener;
import dev.plait.testkit.LinkEnd;
import java.io.IOException;
import java.nio.ByteBuffer;

/**
 * Drives an engine as erratically as its contract allows: steps in any order, buffers of any size,
 * and no call that the engine did not ask for.
 */
final class Driver {
  private static final int SIZE_BITS = 17;

  /** Kept from run to run, since clearing new ones would cost more than a run. */
  static final class Buffers {
    private final ByteBuffer input = ByteBuffer.allocate(1 << SIZE_BITS);
    private final ByteBuffer frames = ByteBuffer.allocate(2 << SIZE_BITS);
    private final ByteBuffer output = ByteBuffer.allocate(2 << SIZE_BITS);
    final ByteBuffer reading = ByteBuffer.allocate(1 << SIZE_BITS);
  }

  final Wiretap tap;
  long bytesWritten;
  long bytesReceived;
  boolean outputFailed;
  boolean everPaused;

  private final Engine engine;
  private final LinkEnd end;
  private final Dice dice;
  private final Buffers buffers;
  private final int leastPiece;
  private Wiretap incoming;
  private int framesCopied;
  private boolean inputEnded;
  private boolean outputEnded;

  Driver(Engine engine, LinkEnd end, Wiretap tap, Buffers buffers, World world) {
    this.engine = engine;
    this.end = end;
    this.tap = tap;
    this.buffers = buffers;
    dice = world.dice;
    leastPiece = dice.among(0, 0, 1 << 16);
    buffers.input.limit(0);
    buffers.output.limit(0);
  }

  void face(Driver other) {
    incoming = other.tap;
    tap.face(incoming);
  }

  /** Returns false only if there is nothing to do until the clock moves. */
  boolean turn(long now, EngineListener listener) {
    int first = dice.below(5);
    for (int i = 0; i < 5; i++) {
      boolean acted =
          switch ((first + i) % 5) {
            case 0 -> receive(now);
            case 1 -> tick(now);
            case 2 -> dispatch(listener);
            case 3 -> transmit(now);
            default -> hangUp();
          };
      if (acted) {
        return true;
      }
    }
    return false;
  }

  private boolean receive(long now) {
    if (inputEnded || !engine.wantsInput()) {
      return false;
    }
    ByteBuffer input = buffers.input;
    if (!engine.isPaused()) {
      // A session that ends in a pause has no use for the rest.
      boolean over = engine.closeCause().isPresent();
      Check.PROGRESS.that(over || !input.hasRemaining(), this, "left input without pausing");
      int count = read(input.clear().limit(Math.max(leastPiece, dice.size(SIZE_BITS))));
      input.flip();
      if (count <= 0) {
        return count < 0;
      }
    }
    int start = input.position();
    engine.receive(input, now);
    bytesReceived += input.position() - start;
    incoming.delivered(input.position() - start);
    everPaused |= engine.isPaused();
    return true;
  }

  private int read(ByteBuffer input) {
    try {
      int count = end.read(input);
      if (count < 0) {
        inputEnded = true;
        engine.inputEnded(null);
      }
      return count;
    } catch (IOException e) {
      throw new AssertionError("wanted input after it had terminated", e);
    }
  }

  private boolean tick(long now) {
    boolean due = engine.nanosUntilTick(now) == 0;
    if (due) {
      engine.tick(now);
    }
    return due;
  }

  private boolean dispatch(EngineListener listener) {
    boolean any = engine.hasEvents();
    if (any) {
      engine.dispatch(listener);
    }
    return any;
  }

  private boolean transmit(long now) {
    ByteBuffer output = buffers.output;
    if (outputEnded || engine.isTerminated()) {
      return false;
    }
    if (!output.hasRemaining()) {
      if (!engine.hasOutput()) {
        return false;
      }
      gather(now);
      return true;
    }
    try {
      int count = end.write(output);
      if (count > 0) {
        bytesWritten += count;
        engine.written(count, now);
      }
      return count > 0;
    } catch (IOException e) {
      outputEnded = true;
      outputFailed = true;
      engine.outputFailed(e, now);
      return true;
    }
  }

  private void gather(long now) {
    int room = Engine.MIN_TRANSMIT_BUFFER - 1 + Math.max(leastPiece, dice.size(SIZE_BITS));
    buffers.output.clear();
    framesCopied = 0;
    int count = engine.transmit(buffers.frames.clear().limit(room), now);
    copyFrames();
    buffers.output.flip();
    Check.FRAMES.that(count == buffers.output.limit() && count <= room, this, "miscounted output");
    tap.transmitted(buffers.output);
  }

  /** Sends a source's bytes without passing through the engine's buffer. */
  void bypass(ByteBuffer bytes) {
    copyFrames();
    buffers.output.put(bytes);
  }

  private void copyFrames() {
    ByteBuffer frames = buffers.frames;
    buffers.output.put(frames.slice(framesCopied, frames.position() - framesCopied));
    framesCopied = frames.position();
  }

  private boolean hangUp() {
    if (engine.isTerminated() && end.isOpen()) {
      end.close();
      return true;
    }
    if (engine.isOutputFinished() && !outputEnded) {
      outputEnded = true;
      end.shutdownOutput();
      return true;
    }
    return false;
  }

  @Override
  public String toString() {
    return engine.stats().toString();
  }
}
