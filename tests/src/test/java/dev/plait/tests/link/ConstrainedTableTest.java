package dev.plait.tests.link;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.config.Config;
import dev.plait.config.Protocol;
import dev.plait.engine.EngineListener;
import dev.plait.engine.EngineStream;
import dev.plait.testkit.EnginePair;
import dev.plait.testkit.Link;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * The two link-bound rows of the table in https://github.com/libp2p/rust-yamux/pull/102: S streams
 * each send M messages of 4,096 bytes, and the time runs until the last byte is read.
 */
class ConstrainedTableTest {
  private static final int MESSAGE = 4096;
  private static final int[] COUNTS = {1, 10, 100};
  private static final double[] MOBILE = {
    50.5, 100.6, 653.4, 100.7, 553.4, 5500, 554.0, 5500, 55_100
  };
  private static final double[] ADSL = {25.4, 25.5, 227.7, 25.6, 177.1, 1671, 177.5, 1668, 16_600};

  static List<Arguments> cells() {
    List<Arguments> cells = new ArrayList<>();
    for (int cell = 0; cell < MOBILE.length; cell++) {
      cells.add(Arguments.of("mobile", COUNTS[cell / 3], COUNTS[cell % 3], MOBILE[cell]));
      cells.add(Arguments.of("adsl2+", COUNTS[cell / 3], COUNTS[cell % 3], ADSL[cell]));
    }
    return cells;
  }

  @ParameterizedTest
  @MethodSource("cells")
  void noCellIsSlowerThanPublished(String link, int streams, int messages, double publishedMillis)
      throws IOException {
    Duration taken = transfer(Link.named(link), streams, messages, false);
    assertThat(taken.toNanos() / 1e6).isLessThan(publishedMillis * 1.05);
  }

  @ParameterizedTest
  @MethodSource("cells")
  void theEchoVariantFinishes(String name, int streams, int messages, double publishedMillis)
      throws IOException {
    Link link = Link.named(name);
    Duration taken = transfer(link, streams, messages, true);
    assertThat(taken.minus(link.roundTrip().multipliedBy(2)).toNanos() / 1e6)
        .isLessThan(publishedMillis * 1.1);
  }

  /** A pause in reading would hold up the credit that the echo needs before it reads again. */
  @ParameterizedTest
  @EnumSource(names = {"YAMUX", "SMUX2"})
  void anEchoWhoseFirstWindowsExceedTheMemoryLimitFinishes(Protocol protocol) throws IOException {
    Config config = Config.builder().protocol(protocol).memoryLimit(1 << 20).build();
    EnginePair pair = EnginePair.of(Link.ADSL2_PLUS, config);
    transfer(pair, 16, 500, true);
    assertThat(pair.server().stats().stalls()).isZero();
  }

  private static Duration transfer(Link link, int streams, int messages, boolean echo)
      throws IOException {
    return transfer(EnginePair.of(link, Config.defaults()), streams, messages, echo);
  }

  private static Duration transfer(EnginePair pair, int streams, int messages, boolean echo)
      throws IOException {
    long[] readByClient = {0};
    long[] readByServer = {0};
    EngineListener worker =
        new EngineListener() {
          @Override
          public void onAcceptable() {
            for (EngineStream next = pair.server().accept();
                next != null;
                next = pair.server().accept()) {
              next.attach(new Worker(next, 0, echo, readByServer));
            }
          }

          @Override
          public void onReadable(EngineStream stream) {
            ((Worker) stream.attachment()).work();
          }

          @Override
          public void onWritable(EngineStream stream) {
            onReadable(stream);
          }
        };
    pair.onClient(worker);
    pair.onServer(worker);
    for (int i = 0; i < streams; i++) {
      EngineStream stream = pair.client().open();
      stream.attach(new Worker(stream, messages, false, readByClient));
      worker.onWritable(stream);
    }
    long[] read = echo ? readByClient : readByServer;
    return pair.runUntil(
        () -> read[0] == (long) streams * messages * MESSAGE, Duration.ofMinutes(5));
  }

  /** Writes its messages, and reads. One that echoes reads no more until it has written. */
  private static final class Worker {
    private final EngineStream stream;
    private final boolean echo;
    private final long[] read;
    private final ByteBuffer in = ByteBuffer.allocate(MESSAGE);
    private final ByteBuffer out = ByteBuffer.allocate(MESSAGE).limit(0);
    private int messagesLeft;

    Worker(EngineStream stream, int messages, boolean echo, long[] read) {
      this.stream = stream;
      this.echo = echo;
      this.read = read;
      messagesLeft = messages;
    }

    void work() {
      try {
        int count;
        do {
          while (writeAll() && messagesLeft > 0) {
            messagesLeft--;
            out.clear();
          }
          count = echo && out.hasRemaining() ? 0 : stream.read(in.clear());
          read[0] += count;
          if (echo && count > 0) {
            out.clear().limit(count);
          }
        } while (count > 0);
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }

    private boolean writeAll() throws IOException {
      stream.write(out);
      return !out.hasRemaining();
    }
  }
}
