package dev.plait.tests.longlife;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.config.Config;
import dev.plait.config.Protocol;
import dev.plait.engine.ByteSink;
import dev.plait.engine.ByteSource;
import dev.plait.engine.EngineStream;
import dev.plait.testkit.EnginePair;
import dev.plait.testkit.Link;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class LongStreamTest {
  private static final int WINDOW = 256 * 1024;
  private static final long LENGTH = (1L << 32) + 3 * WINDOW;

  /** Only one byte in this many depends on its offset, which keeps gigabytes cheap. */
  private static final int STAMP_SPACING = 1021;

  @ParameterizedTest
  @EnumSource
  void aStreamCarriesMoreThanFourGibAndKeepsItsWindow(Protocol protocol) throws IOException {
    Config config = Config.builder().protocol(protocol).maxWindow(WINDOW).build();
    EnginePair pair = EnginePair.of(Link.pipe(WINDOW), config);
    EngineStream writer = pair.client().open();
    pair.runUntilIdle();
    EngineStream reader = pair.server().accept();
    StampChecker checker = new StampChecker();
    reader.readInto(checker);

    Stamper stamper = new Stamper();
    stamper.end = LENGTH;
    writer.writeFrom(stamper);
    pair.runUntil(() -> checker.offset == LENGTH, Duration.ofMinutes(1));
    assertThat(writer.stats().bytesSent()).isEqualTo(LENGTH);

    reader.readInto(null);
    stamper.end += 4 * WINDOW;
    writer.writeFrom(stamper);
    writer.shutdownOutput();
    pair.runFor(Duration.ofSeconds(1));
    assertThat(reader.available())
        .isBetween(WINDOW / 2, protocol == Protocol.SMUX1 ? 4 * WINDOW : WINDOW);

    ByteBuffer buffer = ByteBuffer.allocate(WINDOW);
    for (int count; (count = reader.read(buffer.clear())) >= 0; pair.runUntilIdle()) {
      assertThat(count).isPositive();
      checker.take(buffer, 0, count);
    }
    assertThat(checker.offset).isEqualTo(stamper.end);
  }

  private static int firstStamp(long offset) {
    return Math.floorMod(-offset, STAMP_SPACING);
  }

  private static byte stamp(long offset) {
    return (byte) ((offset * 0x9E37_79B9_7F4A_7C15L) >>> 56);
  }

  private static final class Stamper implements ByteSource {
    long offset;
    long end;

    @Override
    public int available() {
      return (int) Math.min(end - offset, Integer.MAX_VALUE);
    }

    @Override
    public void moveTo(ByteBuffer out, int length) {
      for (int i = firstStamp(offset); i < length; i += STAMP_SPACING) {
        out.put(out.position() + i, stamp(offset + i));
      }
      out.position(out.position() + length);
      offset += length;
    }
  }

  private static final class StampChecker implements ByteSink {
    long offset;

    @Override
    public int take(ByteBuffer in, int index, int length) {
      for (int i = firstStamp(offset); i < length; i += STAMP_SPACING) {
        if (in.get(index + i) != stamp(offset + i)) {
          throw new AssertionError("the wrong byte at offset " + (offset + i));
        }
      }
      offset += length;
      return length;
    }
  }
}
