package dev.plait.tests.link;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.plait.config.Protocol;
import dev.plait.testkit.Link;
import dev.plait.tests.link.Traffic.Upload;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Streams with a backlog share the link by weight, however late they join. Simulated, so exact. */
class FairnessTest {
  private static final Link LONG = Link.FAR.withRate(100_000_000);

  @ParameterizedTest
  @EnumSource
  void equalStreamsGetEqualShares(Protocol protocol) throws IOException {
    assertSharesFollow(Link.SLOW, protocol, 1, 1, 1, 1, 1, 1, 1, 1);
    assertSharesFollow(LONG, protocol, 1, 1, 1);
  }

  @ParameterizedTest
  @EnumSource
  void weightsOneToFourGetOneToFour(Protocol protocol) throws IOException {
    assertSharesFollow(Link.SLOW, protocol, 1, 4);
    assertSharesFollow(LONG, protocol, 4, 1);
  }

  private static void assertSharesFollow(Link link, Protocol protocol, int... weights)
      throws IOException {
    Traffic traffic = new Traffic(link, protocol);
    List<Upload> uploads = new ArrayList<>();
    for (int weight : weights) {
      Upload upload = traffic.upload();
      upload.stream.setWeight(weight);
      uploads.add(upload);
      traffic.pair.runFor(ofSeconds(1));
    }
    traffic.pair.runFor(ofSeconds(2));
    uploads.forEach(upload -> upload.arrived = 0);
    traffic.pair.runFor(ofSeconds(8));

    long perWeight = traffic.arrived() / Arrays.stream(weights).sum();
    assertThat(perWeight).isGreaterThan(1_000_000);
    for (Upload upload : uploads) {
      assertThat(upload.arrived).isCloseTo(perWeight * upload.stream.weight(), withinPercentage(5));
    }
  }
}
