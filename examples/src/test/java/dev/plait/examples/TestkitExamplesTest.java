package dev.plait.examples;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.error.ConnectionLostException;
import dev.plait.testkit.YamuxFrame;
import java.io.IOException;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class TestkitExamplesTest {
  @Test
  void aCutLinkIsALostConnection() throws IOException {
    assertThat(TestkitExamples.cutALink()).isInstanceOf(ConnectionLostException.class);
  }

  @Test
  void keepAliveNoticesABlackHole() {
    assertThat(TestkitExamples.noticeABlackHole())
        .isBetween(Duration.ofSeconds(20), Duration.ofSeconds(50));
  }

  @Test
  void aSecondOpenIsAProtocolError() throws IOException {
    assertThat(TestkitExamples.openTwice()).isEqualTo(YamuxFrame.goAway(1));
  }
}
