package dev.plait.tests.link;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.config.Config;
import dev.plait.config.Protocol;
import dev.plait.testkit.Link;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** With default settings a link is filled, whatever its rate and length. Simulated, so exact. */
class LinkUseTest {
  private static final long MEGABIT = 1_000_000;
  private static final int QUEUE = 256 * 1024;

  static List<Arguments> grid() {
    List<Arguments> cells = new ArrayList<>();
    for (Protocol protocol : Protocol.values()) {
      for (long megabits : new long[] {1, 10, 100, 1000}) {
        for (long millis : new long[] {1, 10, 100, 600}) {
          cells.add(Arguments.of(protocol, megabits, millis));
        }
      }
    }
    return cells;
  }

  @ParameterizedTest
  @MethodSource("grid")
  void oneStreamReachesTheLinkOrItsLargestWindow(Protocol protocol, long megabits, long millis)
      throws IOException {
    Traffic traffic =
        new Traffic(Link.bottleneck(megabits * MEGABIT, ofMillis(millis), QUEUE), protocol);
    traffic.upload();
    long enoughFrames = 2000 / megabits;
    int rampRoundTrips = protocol == Protocol.SMUX1 ? 1 : 10;
    traffic.pair.runFor(ofMillis(rampRoundTrips * millis + enoughFrames));

    double windowLimit = Config.defaults().maxWindow() * 8.0 * 1000 / millis;
    assertThat(traffic.measure(ofMillis(3 * millis + 2 * enoughFrames)))
        .isGreaterThan(0.9 * Math.min(megabits * 1e6, windowLimit));
  }

  @ParameterizedTest
  @EnumSource(names = {"YAMUX", "SMUX2"})
  void theFarLinkFillsWithinTenRoundTripsAndTheNextStreamStartsFull(Protocol protocol)
      throws IOException {
    Traffic traffic = new Traffic(Link.FAR, protocol);
    Traffic.Upload first = traffic.upload();
    traffic.pair.runFor(ofMillis(900));
    assertThat(traffic.measure(ofMillis(300))).isGreaterThan(0.95e9);

    first.stop();
    traffic.pair.runFor(ofMillis(300));
    traffic.upload();
    traffic.pair.runFor(ofMillis(200));
    assertThat(traffic.measure(ofMillis(200))).isGreaterThan(0.95e9);
  }

  @ParameterizedTest
  @EnumSource(names = {"YAMUX", "SMUX2"})
  void windowsShrinkWhenIdle(Protocol protocol) throws IOException {
    Traffic traffic = new Traffic(Link.FAR.withRate(100 * MEGABIT), protocol);
    Traffic.Upload upload = traffic.upload();
    traffic.pair.runFor(ofSeconds(1));
    assertThat(traffic.pair.server().stats().windowGrowth()).isGreaterThan(1_250_000);

    upload.pause();
    traffic.pair.runFor(ofSeconds(3));
    assertThat(traffic.pair.server().streamCount()).isOne();
    assertThat(traffic.pair.server().stats().windowGrowth()).isZero();
  }

  @ParameterizedTest
  @EnumSource(names = {"YAMUX", "SMUX2"})
  void theSenderHoldsItsShareBesideTrafficThatKeepsTheQueueFull(Protocol protocol)
      throws IOException {
    Link link = Link.bottleneck(20 * MEGABIT, ofMillis(50), QUEUE);
    Traffic traffic = new Traffic(link, protocol);
    traffic.upload();
    if (protocol == Protocol.SMUX2) {
      // With no ping, its receiver cannot see that one window has become too small for the path.
      traffic.upload();
    }
    traffic.startCalls();
    traffic.pair.runFor(ofSeconds(2));

    traffic.pair.link().control().change(link.withCompetingFlows(1));
    traffic.pair.runFor(ofSeconds(4));
    assertThat(traffic.measure(ofSeconds(30))).isGreaterThan(0.9 * 10 * MEGABIT);

    traffic.pair.link().control().change(link);
    traffic.pair.runFor(ofSeconds(2));
    assertThat(traffic.measure(ofSeconds(5))).isGreaterThan(0.9 * 20 * MEGABIT);
    assertThat(traffic.callP99()).isLessThan(ofMillis(100));
  }

  @Test
  void aLoneSmuxStreamKeepsMostOfItsShareAndALargerWindowAllOfIt() throws IOException {
    Config.Builder config = Config.builder().protocol(Protocol.SMUX2);
    assertThat(shareOfALoneStream(config.build())).isGreaterThan(0.75);
    assertThat(shareOfALoneStream(config.initialWindow(1 << 20).build())).isGreaterThan(0.95);
  }

  private static double shareOfALoneStream(Config config) throws IOException {
    Link link = Link.bottleneck(20 * MEGABIT, ofMillis(50), QUEUE);
    Traffic traffic = new Traffic(link, config);
    traffic.upload();
    traffic.startCalls();
    traffic.pair.runFor(ofSeconds(2));
    traffic.pair.link().control().change(link.withCompetingFlows(1));
    traffic.pair.runFor(ofSeconds(4));
    return traffic.measure(ofSeconds(30)) / (10 * MEGABIT);
  }

  @ParameterizedTest
  @EnumSource(names = {"YAMUX", "SMUX2"})
  void jitterDoesNotCostThroughput(Protocol protocol) throws IOException {
    Traffic traffic = new Traffic(Link.SLOW.withJitter(ofMillis(20), 1), protocol);
    traffic.upload();
    traffic.pair.runFor(ofSeconds(2));
    assertThat(traffic.measure(ofSeconds(20))).isGreaterThan(0.9 * 20 * MEGABIT);
  }

  @ParameterizedTest
  @EnumSource
  void keepAliveNeverFiresOnAFullHealthyLink(Protocol protocol) throws IOException {
    for (boolean limited : new boolean[] {true, false}) {
      // 4 MiB of socket buffer take 21 s to drain, far longer than this keep-alive allows.
      Config config =
          Config.builder()
              .protocol(protocol)
              .limitInFlight(limited)
              .keepAliveInterval(ofSeconds(2))
              .keepAliveTimeout(ofSeconds(3))
              .build();
      Traffic traffic = new Traffic(Link.SLOW.withRate(1_600_000), config);
      for (int i = 0; i < 20; i++) {
        traffic.upload();
      }
      assertThat(traffic.measure(Duration.ofMinutes(2))).isGreaterThan(0.9 * 1_600_000);
      assertThat(traffic.pair.client().closeCause()).isEmpty();
      assertThat(traffic.pair.server().closeCause()).isEmpty();
    }
  }

  @Test
  void pingsStayRare() throws IOException {
    Traffic traffic = new Traffic(Link.SLOW, Protocol.YAMUX);
    traffic.upload();
    traffic.pair.runFor(ofSeconds(10));

    long answers =
        traffic.pair.server().stats().framesSent()
            - traffic.pair.server().streamStats().get(0).framesSent();
    int roundTrips = 200;
    assertThat(answers).isBetween((long) roundTrips, 8L * roundTrips);
  }
}
