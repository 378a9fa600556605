package dev.plait.tests.link;

import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.config.Config;
import dev.plait.config.Protocol;
import dev.plait.testkit.Link;
import java.io.IOException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Small calls stay quick beside bulk uploads on the slow link. Simulated, so exact. */
class ResponsivenessTest {
  private static final long RATE = 20_000_000;

  private static Traffic mixed(Link link, Config config) throws IOException {
    Traffic traffic = new Traffic(link, config);
    for (int i = 0; i < 4; i++) {
      traffic.upload();
    }
    traffic.startCalls();
    traffic.pair.runFor(ofSeconds(2));
    return traffic;
  }

  private static Traffic mixed(Protocol protocol) throws IOException {
    return mixed(Link.SLOW, Config.builder().protocol(protocol).build());
  }

  @ParameterizedTest
  @EnumSource(names = {"YAMUX", "SMUX2"})
  void aCallDoesNotWaitBehindBulkData(Protocol protocol) throws IOException {
    Traffic traffic = mixed(protocol);
    assertThat(traffic.measure(ofSeconds(25))).isGreaterThan(0.95 * RATE);
    assertThat(traffic.callP99()).isLessThan(ofMillis(100));
  }

  @ParameterizedTest
  @EnumSource(names = {"YAMUX", "SMUX2"})
  void theLimitDoesNotHoldUpManyCallers(Protocol protocol) throws IOException {
    assertThat(callsOfAHundredCallers(protocol, true))
        .isGreaterThan(callsOfAHundredCallers(protocol, false) * 95 / 100);
  }

  private static int callsOfAHundredCallers(Protocol protocol, boolean limited) throws IOException {
    Config config = Config.builder().protocol(protocol).limitInFlight(limited).build();
    Traffic traffic = new Traffic(Link.GBIT_LAN, config);
    for (int i = 0; i < 100; i++) {
      traffic.startCalls();
    }
    traffic.measure(ofMillis(100));
    return traffic.calls();
  }

  @Test
  void withTheLimitOffItDoes() throws IOException {
    Traffic traffic = mixed(Link.SLOW, Config.builder().limitInFlight(false).build());
    assertThat(traffic.measure(ofSeconds(10))).isGreaterThan(0.95 * RATE);
    assertThat(traffic.callP99()).isGreaterThan(ofMillis(300));
  }

  @Test
  void smux1NeedsASmallSocketBuffer() throws IOException {
    Traffic traffic =
        mixed(
            Link.SLOW.withSocketBuffer(16 * 1024),
            Config.builder().protocol(Protocol.SMUX1).build());
    assertThat(traffic.measure(ofSeconds(10))).isGreaterThan(0.95 * RATE);
    assertThat(traffic.callP99()).isLessThan(ofMillis(100));
  }

  @ParameterizedTest
  @EnumSource(names = {"YAMUX", "SMUX2"})
  void theLimitFollowsALinkThatChanges(Protocol protocol) throws IOException {
    Traffic traffic = mixed(protocol);
    for (long rate : new long[] {RATE / 10, RATE * 7 / 10, RATE / 2, RATE * 5, RATE}) {
      traffic.pair.link().control().change(Link.SLOW.withRate(rate));
      traffic.pair.runFor(ofSeconds(5));
      assertThat(traffic.measure(ofSeconds(3))).as("at %d bit/s", rate).isGreaterThan(0.9 * rate);
      assertThat(traffic.callP99()).as("at %d bit/s", rate).isLessThan(ofMillis(110));
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"YAMUX", "SMUX2"})
  void itRecoversFromAStall(Protocol protocol) throws IOException {
    Traffic traffic = mixed(protocol);
    traffic.pair.link().control().stall();
    traffic.pair.runFor(ofSeconds(3));
    traffic.pair.link().control().resume();
    traffic.pair.runFor(ofSeconds(1));
    assertThat(traffic.measure(ofSeconds(5))).isGreaterThan(0.9 * RATE);
    assertThat(traffic.callP99()).isLessThan(ofMillis(100));
  }

  @ParameterizedTest
  @EnumSource(names = {"YAMUX", "SMUX2"})
  void aStallInTheFirstRoundTripIsNotTakenForALongPath(Protocol protocol) throws IOException {
    Traffic traffic =
        new Traffic(Link.SLOW, Config.builder().protocol(protocol).initialWindow(8 << 20).build());
    traffic.pair.link().control().stall();
    traffic.upload();
    traffic.pair.runFor(ofMillis(300));
    traffic.pair.link().control().resume();

    traffic.pair.runFor(ofSeconds(2));

    assertThat(traffic.pair.client().stats().inFlightLimit()).isLessThan(512 * 1024);
  }

  @Test
  void aPingIsNotBuriedOnALongSlowLink() throws IOException {
    Traffic traffic =
        mixed(Link.SLOW.withRate(12_000_000).withRoundTrip(ofMillis(250)), Config.defaults());
    traffic.pair.runFor(ofSeconds(60));
    var reply = traffic.pair.client().ping();
    traffic.pair.runUntil(reply::isDone, ofSeconds(100));
    assertThat(reply.join()).isBetween(ofMillis(250), ofMillis(450));
  }
}
