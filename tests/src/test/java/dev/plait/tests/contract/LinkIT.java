package dev.plait.tests.contract;

import static dev.plait.config.Protocol.SMUX2;
import static dev.plait.config.Protocol.YAMUX;
import static dev.plait.tests.contract.rig.Bytes.KIB;
import static dev.plait.tests.contract.rig.Bytes.MIB;
import static java.time.Duration.ofMillis;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.config.Config;
import dev.plait.testkit.Link;
import dev.plait.testkit.TcpRelay;
import dev.plait.tests.contract.rig.OnEveryDriver;
import dev.plait.tests.contract.rig.Pair;
import dev.plait.tests.contract.rig.Rig;
import dev.plait.tests.contract.rig.Subject;
import dev.plait.tests.driver.Listener;
import dev.plait.tests.driver.Role;
import dev.plait.tests.driver.TestSession;
import dev.plait.tests.driver.TestStream;
import java.io.IOException;
import java.util.Arrays;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Each driver lets the engine measure a real link. These count bytes, and leave speed alone. */
class LinkIT {
  @RegisterExtension final Rig rig = new Rig();

  @OnEveryDriver({YAMUX, SMUX2})
  void aWindowGrowsToManyTimesItsFirstSizeOnALongLink(Subject subject) throws Exception {
    Pair pair = connect(subject, Link.FAR.withRoundTrip(ofMillis(50)), subject.config());
    Pair.Streams streams = upload(pair);

    for (int i = 0; i < 1000 && pair.server().stats().windowGrowth() < 2 * MIB; i++) {
      streams.far().read(64 * KIB);
    }

    assertThat(pair.server().stats().windowGrowth()).isGreaterThanOrEqualTo(2 * MIB);
    pair.client().abort();
  }

  /** What has left the session can no longer be overtaken by a ping or a call. */
  @OnEveryDriver({YAMUX, SMUX2})
  void bulkDataWaitsInTheSessionRatherThanInTheSocketsOfASlowLink(Subject subject)
      throws Exception {
    Pair pair = connect(subject, Link.SLOW, subject.config().initialWindow(8 * MIB));
    Pair.Streams streams = upload(pair);
    // Two seconds, in which the limit gets over any thread that was held up at the start.
    streams.far().read(5 * MIB);

    for (int sample = 0; sample < 4; sample++) {
      assertThat(medianInFlight(pair, streams.far())).as("sample %d", sample).isLessThan(512 * KIB);
    }
    pair.client().abort();
  }

  private static long medianInFlight(Pair pair, TestStream reader) throws IOException {
    long[] inFlight = new long[20];
    for (int i = 0; i < inFlight.length; i++) {
      reader.read(64 * KIB);
      inFlight[i] = pair.client().stats().payloadSent() - pair.server().stats().payloadReceived();
    }
    Arrays.sort(inFlight);
    return inFlight[inFlight.length / 2];
  }

  private Pair connect(Subject subject, Link link, Config.Builder builder) throws IOException {
    Config config = builder.build();
    Listener listener = rig.closeLater(subject.driver().listen(config, Role.SERVER));
    TcpRelay relay = rig.closeLater(TcpRelay.start(link, listener.address()));
    TestSession client = subject.driver().dial(relay.address(), config, Role.CLIENT);
    return new Pair(rig.watch(client), rig.watch(listener.accept()));
  }

  private Pair.Streams upload(Pair pair) throws IOException {
    Pair.Streams streams = pair.stream();
    byte[] block = new byte[MIB];
    rig.run(
        () -> {
          while (true) {
            streams.near().write(block);
          }
        });
    return streams;
  }
}
