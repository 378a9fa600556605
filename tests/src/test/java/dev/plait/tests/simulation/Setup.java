package dev.plait.tests.simulation;

import dev.plait.config.Config;
import dev.plait.config.MemoryBudget;
import dev.plait.config.Protocol;
import dev.plait.testkit.Link;
import java.time.Duration;
import java.util.List;

/** The random settings of one run. */
final class Setup {
  private static final int KIB = 1024;
  private static final int MIB = 1024 * KIB;
  private static final long MEGABIT = 1_000_000;

  final Protocol protocol;

  /** Whether writes are large enough to fill windows and budgets, which costs most of the time. */
  final boolean heavy;

  /** Whether sessions end and links break in the middle of the run. */
  final boolean rough;

  final boolean keepAlive;
  final MemoryBudget sharedBudget;
  final Config client;
  final Config server;
  private final Dice dice;

  Setup(Dice dice) {
    this.dice = dice;
    protocol = dice.among(List.of(Protocol.YAMUX, Protocol.YAMUX, Protocol.SMUX1, Protocol.SMUX2));
    heavy = dice.oneIn(3);
    rough = dice.oneIn(3);
    // Keep-alives wake an engine up, which could hide a missing timer.
    keepAlive = dice.oneIn(2);
    sharedBudget = dice.oneIn(3) ? MemoryBudget.of(dice.among(1, 300 * KIB, MIB)) : null;
    client = config();
    server = config();
  }

  private Config config() {
    int window = dice.among(16 * KIB, 50_000, 256 * KIB, 256 * KIB, 400_000);
    return Config.builder()
        .protocol(protocol)
        .initialWindow(window)
        .maxWindow(dice.among(window, 2 * window, 32 * MIB))
        .maxFrameSize(heavy ? dice.among(5000, 65_536, MIB) : dice.among(7, 100, 1000, MIB))
        .memoryLimit(dice.among(128 * KIB, 200_000, 512 * KIB, 64 * MIB))
        .sharedBudget(sharedBudget)
        .maxStreams(dice.among(1, 3, 8, 8192, 8192))
        .acceptBacklog(dice.among(1, 3, 1024, 1024))
        .maxPendingOpens(dice.among(1, 2, 256))
        .firstStreamId(dice.among(List.of(1L, 1L, 1L, (1L << 31) - 4, (1L << 32) - 12)))
        .limitInFlight(!dice.oneIn(4))
        .keepAliveInterval(Duration.ofSeconds(keepAlive ? 10 : 0))
        .writeTimeout(Duration.ofSeconds(dice.among(0, 60)))
        .stallTimeout(Duration.ofMillis(dice.among(0, 50, 30_000)))
        .linger(Duration.ofMillis(dice.among(0, 2, 50, 3000)))
        .closeTimeout(Duration.ofMillis(dice.among(20, 10_000, 10_000)))
        .build();
  }

  Link link() {
    Duration roundTrip = Duration.ofMillis(dice.among(1, 10, 100));
    Link link =
        switch (dice.below(4)) {
          case 0 -> Link.pipe(heavy ? dice.among(20_000, 4 * MIB) : dice.among(13, 500, MIB));
          case 1 -> Link.pipe(heavy ? 100_000 : 2000).withRoundTrip(roundTrip);
          case 2 -> Link.constrained((heavy ? 400 : 6) * MEGABIT, roundTrip);
          default ->
              Link.bottleneck((heavy ? 500 : 1) * MEGABIT, roundTrip, 32 * KIB)
                  .withSocketBuffer(dice.among(0, 4 * MIB));
        };
    return dice.oneIn(4) ? link.withJitter(Duration.ofMillis(3), dice.anyLong()) : link;
  }

  static String describe(Config config) {
    return String.format(
        "%s, window %d to %d, frame %d, memory %d, %s, streams %d, backlog %d, pending opens %d,"
            + " limit in flight %b, keep-alive %s, write %s, stall %s, linger %s, close %s",
        config.protocol(),
        config.initialWindow(),
        config.maxWindow(),
        config.maxFrameSize(),
        config.memoryLimit(),
        config.sharedBudget(),
        config.maxStreams(),
        config.acceptBacklog(),
        config.maxPendingOpens(),
        config.limitInFlight(),
        config.keepAliveInterval(),
        config.writeTimeout(),
        config.stallTimeout(),
        config.linger(),
        config.closeTimeout());
  }
}
