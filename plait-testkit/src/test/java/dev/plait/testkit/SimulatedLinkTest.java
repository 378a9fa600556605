package dev.plait.testkit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SimulatedLinkTest {
  private final SimulatedClock clock = new SimulatedClock();
  private SimulatedLink link;

  private void connect(Link description) {
    link = SimulatedLink.of(description, clock);
  }

  private int write(int bytes) throws IOException {
    return link.client().write(ByteBuffer.allocate(bytes));
  }

  private int read() throws IOException {
    return link.server().read(ByteBuffer.allocate(1 << 20));
  }

  /** Returns the milliseconds until the last of the bytes is read, and checks them. */
  private double transfer(int bytes) throws IOException {
    byte[] data = new byte[bytes];
    new Random(bytes).nextBytes(data);
    ByteBuffer sent = ByteBuffer.wrap(data);
    ByteBuffer received = ByteBuffer.allocate(bytes);
    long start = clock.nanoTime();
    while (true) {
      link.server().read(received);
      if (!received.hasRemaining()) {
        assertThat(received.flip().mismatch(sent.flip())).isEqualTo(-1);
        return (clock.nanoTime() - start) / 1e6;
      }
      if (link.client().write(sent) == 0) {
        clock.advanceTo(link.nextEvent());
      }
    }
  }

  @ParameterizedTest
  @CsvSource({
    "mobile, 4096, 50",
    "mobile, 40960, 100",
    "mobile, 4096000, 5500",
    "adsl2+, 40960, 25",
    "adsl2+, 409600, 175",
    "gbit-lan, 62500, 0.5",
    "slow, 64, 25.0256",
    "slow, 5000000, 2025",
    "far, 25000000, 250",
    "unconstrained, 10000000, 0"
  })
  void takesTheTimeThatItsModelGives(String name, int bytes, double millis) throws IOException {
    connect(Link.named(name));
    assertThat(transfer(bytes)).isCloseTo(millis, within(0.01));
  }

  @Test
  void bulkDataInTheSocketBufferDelaysWhatFollows() throws IOException {
    connect(Link.SLOW);
    assertThat(write(8 << 20)).isEqualTo((4 << 20) + (32 << 10));
    connect(Link.SLOW.withSocketBuffer(0));
    assertThat(write(8 << 20)).isEqualTo(32 << 10);
  }

  @Test
  void aReaderThatStopsStopsTheWriter() throws IOException {
    connect(Link.SLOW.withSocketBuffer(0));
    long taken = 0;
    for (int i = 0; i < 1000; i++) {
      taken += write(32 << 10);
      clock.advance(Duration.ofMillis(10));
    }
    assertThat(taken).isBetween(64L << 10, 256L << 10);
    assertThat(read()).isEqualTo(taken);
    assertThat(write(1)).isOne();
  }

  @Test
  void aChangeOfRateAppliesToBytesThatAreQueued() throws IOException {
    connect(Link.SLOW);
    write(2_500_000);
    link.control().change(Link.SLOW.withRate(200_000_000));
    while (link.nextEvent() != Long.MAX_VALUE) {
      clock.advanceTo(link.nextEvent());
    }
    assertThat(clock.nanoTime() / 1e6).isCloseTo(125, within(1.0));
  }

  @Test
  void competingFlowsFillTheQueueAndTakeTheirShare() throws IOException {
    connect(Link.SLOW.withCompetingFlows(3));
    assertThat(transfer(1)).isCloseTo(25 + 13.1, within(0.1));
    assertThat(transfer(625_000)).isCloseTo(1000 + 25 + 13.1, within(0.1));
  }

  @Test
  void jitterIsBoundedAndFollowsItsSeed() throws IOException {
    double[] millis = new double[3];
    for (int i = 0; i < millis.length; i++) {
      connect(Link.MOBILE.withJitter(Duration.ofMillis(20), i / 2));
      millis[i] = transfer(100);
    }
    assertThat(millis[0]).isBetween(50.0, 70.0).isEqualTo(millis[1]).isNotEqualTo(millis[2]);
  }

  @Test
  void aStallHoldsOneDirectionAndLosesNothing() throws IOException {
    connect(Link.pipe(1024));
    link.client().outbound().stall();
    assertThat(write(2000)).isEqualTo(1024);
    link.server().write(ByteBuffer.allocate(3));
    assertThat(read()).isZero();
    assertThat(link.client().read(ByteBuffer.allocate(9))).isEqualTo(3);
    link.control().resume();
    assertThat(read()).isEqualTo(1024);
  }

  @Test
  void theEndOfTheStreamTravelsBehindTheData() throws IOException {
    connect(Link.SLOW);
    write(10);
    clock.advance(Duration.ofMillis(10));
    link.client().shutdownOutput();
    clock.advance(Duration.ofMillis(20));
    assertThat(read()).isEqualTo(10);
    assertThat(read()).isZero();
    clock.advance(Duration.ofMillis(5));
    assertThat(read()).isEqualTo(-1);
    assertThat(link.server().write(ByteBuffer.allocate(1))).isOne();
  }

  @Test
  void aCutLosesWhatIsOnItsWayAndIsNoticed() throws IOException {
    connect(Link.MOBILE);
    write(10);
    clock.advance(Duration.ofMillis(50));
    write(20);
    link.control().cut();
    clock.advance(Duration.ofSeconds(1));
    assertThat(read()).isEqualTo(10);
    assertThat(read()).isEqualTo(-1);
    assertThatIOException().isThrownBy(() -> write(1)).withMessageContaining("cut");
  }

  @Test
  void aBlackHoleSwallowsEverything() throws IOException {
    connect(Link.MOBILE);
    write(10);
    link.control().blackHole();
    assertThat(write(1 << 20)).isEqualTo(1 << 20);
    link.client().close();
    clock.advance(Duration.ofHours(1));
    assertThat(read()).isZero();
  }
}
