package dev.plait.tests.blocking;

import static dev.plait.tests.contract.rig.Bytes.KIB;
import static dev.plait.tests.contract.rig.Bytes.random;

import dev.plait.Stream;
import dev.plait.error.PlaitException;
import dev.plait.error.StreamClosedException;
import dev.plait.tests.contract.rig.Call;
import dev.plait.tests.contract.rig.Rig;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.concurrent.ThreadFactory;

/**
 * One direction of a stream under stress: a writer and a reader that carry on through timeouts and
 * interrupts, and check every byte.
 */
final class Flow {
  private static final byte[] PAYLOAD = random(1, 600 * KIB);
  private static final byte SCRIBBLE = 0x55;

  final Stream from;
  final Stream to;
  final Call<Integer> writer;
  final Call<Outcome> reader;
  private final int length;

  /** How much was read, and whether the end of the stream came after it. */
  record Outcome(int count, boolean ended) {}

  Flow(Stream from, Stream to, SplittableRandom random, ThreadFactory threads, Rig rig) {
    this.from = from;
    this.to = to;
    length = 1 + random.nextInt(PAYLOAD.length);
    SplittableRandom forWriter = random.split();
    SplittableRandom forReader = random.split();
    writer = rig.call(threads, () -> write(forWriter));
    reader = rig.call(threads, () -> read(forReader));
  }

  boolean isDone() {
    return writer.isDone() && reader.isDone();
  }

  Outcome whole() {
    return new Outcome(length, true);
  }

  /** Returns how many bytes the stream said that it took. */
  private int write(SplittableRandom random) {
    int taken = 0;
    while (taken < length) {
      byte[] piece = Arrays.copyOfRange(PAYLOAD, taken, Math.min(length, taken + size(random)));
      try {
        taken += from.write(ByteBuffer.wrap(piece));
      } catch (InterruptedIOException e) {
        taken += e.bytesTransferred;
        Thread.interrupted();
        from.setWriteDeadline(null);
      } catch (PlaitException | StreamClosedException e) {
        return taken;
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      } finally {
        Arrays.fill(piece, SCRIBBLE);
      }
    }
    from.shutdownOutput();
    return taken;
  }

  private Outcome read(SplittableRandom random) throws IOException {
    int count = 0;
    ByteBuffer previous = ByteBuffer.allocate(0);
    int previousPosition = 0;
    while (true) {
      ByteBuffer buffer = ByteBuffer.allocate(size(random));
      int got = 0;
      try {
        got = to.read(buffer);
      } catch (InterruptedIOException e) {
        Thread.interrupted();
        to.setReadDeadline(null);
      } catch (PlaitException | StreamClosedException e) {
        return new Outcome(count, false);
      }
      if (got < 0) {
        return new Outcome(count, true);
      }
      if (previous.position() != previousPosition) {
        throw new AssertionError("a buffer was filled after its read had returned");
      }
      if (!buffer.slice(0, got).equals(ByteBuffer.wrap(PAYLOAD, count, got))) {
        throw new AssertionError("the " + got + " bytes at " + count + " are wrong");
      }
      count += got;
      previous = buffer;
      previousPosition = got;
    }
  }

  /** From one byte to 128 KiB, so that queued and direct writes both happen. */
  private static int size(SplittableRandom random) {
    return 1 + random.nextInt(1 << random.nextInt(6, 18));
  }
}
