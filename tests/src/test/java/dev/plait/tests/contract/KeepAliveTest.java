package dev.plait.tests.contract;

import static dev.plait.tests.contract.rig.Bytes.text;
import static dev.plait.tests.contract.rig.Rig.causeOf;
import static java.time.Duration.ofMillis;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.config.Config;
import dev.plait.error.KeepAliveTimeoutException;
import dev.plait.tests.contract.rig.Frames;
import dev.plait.tests.contract.rig.OnEveryDriver;
import dev.plait.tests.contract.rig.Rig;
import dev.plait.tests.contract.rig.Sockets;
import dev.plait.tests.contract.rig.Subject;
import dev.plait.tests.driver.TestStream;
import java.io.IOException;
import java.time.Duration;
import java.util.Arrays;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What counts as a sign of life. Each bound allows for any delay of the test's own thread. */
class KeepAliveTest {
  private static final Duration INTERVAL = ofMillis(20);

  @RegisterExtension final Rig rig = new Rig();

  @OnEveryDriver
  void eachByteOfAnUnfinishedFrameProvesLife(Subject subject) throws Exception {
    Config.Builder config = subject.config().keepAliveInterval(INTERVAL).keepAliveTimeout(INTERVAL);
    Rig.Scripted ends = rig.script(subject, Sockets.unix(), config);
    var endedAt = ends.session().whenClosed().thenApply(cause -> System.nanoTime());
    long[] sentAt = new long[12];
    byte[] frames =
        Frames.encode(subject.frames().open(3), subject.frames().data(3, new byte[100]));
    try {
      ends.peer().sendBytes(Arrays.copyOf(frames, frames.length - 100));
      for (int i = 0; i < sentAt.length; i++) {
        sentAt[i] = System.nanoTime();
        ends.peer().sendBytes(new byte[1]);
        Thread.sleep(5);
      }
    } catch (IOException hungUp) {
      // Rightly so only if this thread was held up, which the times show.
    }

    assertThat(causeOf(ends.session())).isInstanceOf(KeepAliveTimeoutException.class);
    int received = (int) ends.session().stats().payloadReceived();
    if (received > 0) {
      assertThat(endedAt.get() - sentAt[received - 1]).isGreaterThan(2 * INTERVAL.toNanos());
    }
  }

  @OnEveryDriver
  void probesAreSentOnlyInTheGapsOfTraffic(Subject subject) throws Exception {
    long shortestGap = INTERVAL.toNanos() * 4 / 5;
    long start = System.nanoTime();
    Config.Builder config = subject.config().keepAliveInterval(INTERVAL).limitInFlight(false);
    Rig.Scripted ends = rig.script(subject, Sockets.unix(), config);
    ends.peer().send(subject.frames().open(3));
    TestStream stream = ends.session().accept();
    // yamux begins with a ping, to time the path.
    long allowed = subject.isYamux() ? 1 : 0;
    int probes = 0;

    long lastCall = start;
    for (long end = System.nanoTime() + 3 * INTERVAL.toNanos(); lastCall - end < 0; ) {
      long call = System.nanoTime();
      ends.peer().send(subject.frames().data(3, text("?")));
      stream.write(stream.read(1));
      while (!Frames.isData(ends.peer().receive(f -> Frames.isData(f) || Frames.isKeepAlive(f)))) {
        probes++;
      }
      allowed += (System.nanoTime() - lastCall) / shortestGap;
      lastCall = call;
    }

    assertThat((long) probes).isLessThanOrEqualTo(allowed);
  }
}
