package dev.plait.tests.contract.engine;

import static dev.plait.tests.contract.engine.Engines.offer;
import static dev.plait.tests.contract.engine.Engines.readAvailable;
import static dev.plait.tests.contract.rig.Bytes.KIB;
import static java.time.Duration.ofHours;

import dev.plait.engine.EngineStream;
import dev.plait.testkit.EnginePair;
import java.io.IOException;
import java.nio.ByteBuffer;

/** Both ends of one stream. The client opened it, and has the near end. */
record Ends(EngineStream near, EngineStream far) {
  static Ends open(EnginePair pair) throws IOException {
    EngineStream near = pair.client().open();
    pair.runUntilIdle();
    EngineStream far = pair.server().accept();
    pair.runUntilIdle();
    return new Ends(near, far);
  }

  /** Moves {@code length} bytes from near to far as fast as the link allows. */
  void transfer(EnginePair pair, int length) {
    ByteBuffer rest = ByteBuffer.allocate(length);
    long end = far.stats().bytesReceived() + length;
    pair.runUntil(
        () -> {
          offer(near, rest);
          readAvailable(far);
          return far.stats().bytesReceived() == end;
        },
        ofHours(1));
  }

  /** Writes at the near end, and reads nothing, until no more is taken. Returns the count. */
  int fill(EnginePair pair) throws IOException {
    ByteBuffer block = ByteBuffer.allocate(64 * KIB);
    int total = 0;
    for (int count; (count = near.write(block.clear())) > 0; total += count) {
      pair.runUntilIdle();
    }
    return total;
  }
}
