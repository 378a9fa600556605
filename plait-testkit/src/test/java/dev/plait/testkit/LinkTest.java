package dev.plait.testkit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import java.time.Duration;
import org.junit.jupiter.api.Test;

class LinkTest {
  @Test
  void findsLinksByName() {
    assertThat(Link.named("adsl2+")).isSameAs(Link.ADSL2_PLUS);
    assertThat(Link.named("far"))
        .hasToString("bottleneck of 1000.0 Mbit/s, 100.0 ms round trip, 262144 byte queue");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Link.named("dialup"))
        .withMessageContainingAll("'dialup'", "mobile, adsl2+, gbit-lan, far, slow, unconstrained");
  }

  @Test
  void namesTheValueThatIsOutOfRange() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Link.SLOW.withRate(0))
        .withMessageContaining("bitsPerSecond");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Link.SLOW.withRoundTrip(Duration.ofMillis(-1)))
        .withMessageContaining("roundTrip");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Link.constrained(1_000_000, Duration.ZERO))
        .withMessageContaining("capacity");
  }

  @Test
  void refusesASettingThatItsModelWouldIgnore() {
    assertThatIllegalStateException().isThrownBy(() -> Link.pipe(1).withRate(8));
    assertThatIllegalStateException().isThrownBy(() -> Link.MOBILE.withCompetingFlows(1));
    assertThatIllegalStateException().isThrownBy(() -> Link.MOBILE.withSocketBuffer(1));
  }
}
