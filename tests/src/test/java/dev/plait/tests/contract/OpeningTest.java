package dev.plait.tests.contract;

import static dev.plait.config.Protocol.YAMUX;
import static dev.plait.tests.contract.rig.Bytes.text;
import static dev.plait.tests.contract.rig.Rig.causeOf;
import static java.time.Duration.ofMillis;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.config.Config;
import dev.plait.error.SessionClosedException;
import dev.plait.error.StreamIdsExhaustedException;
import dev.plait.error.StreamRefusedException;
import dev.plait.tests.contract.rig.Await;
import dev.plait.tests.contract.rig.Call;
import dev.plait.tests.contract.rig.Log;
import dev.plait.tests.contract.rig.OnEveryDriver;
import dev.plait.tests.contract.rig.OnEverySetup;
import dev.plait.tests.contract.rig.Pair;
import dev.plait.tests.contract.rig.Rig;
import dev.plait.tests.contract.rig.Setup;
import dev.plait.tests.contract.rig.Sockets;
import dev.plait.tests.contract.rig.Subject;
import dev.plait.tests.driver.TestStream;
import java.io.EOFException;
import java.net.SocketTimeoutException;
import java.util.List;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Opening and accepting, at and past every limit. */
class OpeningTest {
  @RegisterExtension final Rig rig = new Rig();

  @OnEverySetup(YAMUX)
  void anOpenWaitsUntilThePeerAcceptsAnEarlierOne(Setup setup) throws Exception {
    Pair pair = rig.connect(setup, setup.config().maxPendingOpens(2));
    pair.client().open();
    pair.client().open();
    Call<TestStream> third = rig.call(pair.client()::open).blocked();
    pair.client().ping();
    assertThat(third.isDone()).isFalse();

    pair.server().accept();
    pair.server().accept();

    new Pair.Streams(third.get(), pair.server().accept()).assertWork();
  }

  @OnEveryDriver(YAMUX)
  void anOpenTimesOutWhileThePeerDoesNotAcceptAndSaysSo(Subject subject) throws Exception {
    Config.Builder config = subject.config().maxPendingOpens(1).openTimeout(ofMillis(30));
    Pair pair = rig.connect(subject, Sockets.unix(), config);
    TestStream first = pair.client().open();

    assertThatThrownBy(pair.client()::open)
        .isInstanceOf(SocketTimeoutException.class)
        .hasMessageContaining("not accepting");

    new Pair.Streams(first, pair.server().accept()).assertWork();
    pair.stream().assertWork();
  }

  @OnEverySetup
  void anOpenPastTheStreamLimitFailsAloneUntilAStreamEnds(Setup setup) throws Exception {
    Pair pair = rig.connect(setup, setup.config().maxStreams(2), setup.config());
    Pair.Streams first = pair.stream();
    Pair.Streams second = pair.reversed().stream();

    assertThatThrownBy(pair.client()::open)
        .isInstanceOf(StreamRefusedException.class)
        .hasMessageContaining("2 (maxStreams)");

    assertThat(pair.client().streamCount()).isEqualTo(2);
    second.assertWork();
    first.near().close();
    pair.stream().assertWork();
  }

  @OnEverySetup
  void aStreamPastThePeersLimitIsRefusedAlone(Setup setup) throws Exception {
    Log log = rig.closeLater(Log.capture());
    Pair pair = rig.connect(setup, setup.config(), setup.config().maxStreams(1));
    Pair.Streams first = pair.stream();

    assertRefused(setup, pair);

    first.assertWork();
    assertThat(pair.server().stats().streamsRefused()).isOne();
    Await.until("the refusal is logged", () -> log.toString().contains("maxStreams"));
  }

  @OnEverySetup
  void aDrainingSessionRefusesNewStreamsAndEndsAfterItsLast(Setup setup) throws Exception {
    Pair pair = rig.connect(setup);
    Pair.Streams live = pair.stream();

    pair.server().drain();

    assertThatThrownBy(pair.server()::open)
        .isInstanceOf(StreamRefusedException.class)
        .hasMessageContaining("draining");
    assertRefused(setup, pair);
    live.assertWork();
    assertThat(pair.server().whenClosed()).isNotDone();
    live.far().write(text("last words"));
    live.far().close();
    assertThat(live.near().readAll()).isEqualTo(text("last words"));
    live.near().close();
    assertThat(causeOf(pair.server()))
        .isExactlyInstanceOf(SessionClosedException.class)
        .hasMessageContaining("drained");
  }

  @OnEverySetup(YAMUX)
  void goAwayStopsThePeersOpensAndNothingElse(Setup setup) throws Exception {
    Pair pair = rig.connect(setup);
    Pair.Streams live = pair.stream();

    pair.server().goAway();
    live.assertWork();

    assertThatThrownBy(pair.client()::open)
        .isInstanceOf(StreamRefusedException.class)
        .hasMessageContaining("going away");
    pair.reversed().stream().assertWork();
  }

  @OnEveryDriver
  void idsPassTheLargestInt(Subject subject) throws Exception {
    long first = Integer.MAX_VALUE;
    Pair pair = rig.connect(subject, Sockets.unix(), subject.config().firstStreamId(first));
    for (long id = first; id < first + 4; id++) {
      Pair.Streams streams = (id % 2 == 1 ? pair : pair.reversed()).stream();
      assertThat(streams.near().id()).isEqualTo(id);
      assertThat(streams.far().id()).isEqualTo(id);
      streams.assertWork();
    }
  }

  @OnEveryDriver
  void idsRunOutRatherThanWrapAndLiveStreamsGoOn(Subject subject) throws Exception {
    Pair pair = rig.connect(subject, Sockets.unix(), subject.config().firstStreamId(0xFFFF_FFFCL));
    for (Pair ends : List.of(pair, pair.reversed())) {
      Pair.Streams last = ends.stream();

      assertThatThrownBy(ends.client()::open).isInstanceOf(StreamIdsExhaustedException.class);

      assertThat(ends.client().stats().streamIdsLeft()).isZero();
      last.assertWork();
    }
  }

  /** smux cannot say "refused", so there the opener sees a stream that ends at once. */
  private static void assertRefused(Setup setup, Pair pair) {
    Call.Action openAndRead =
        () -> {
          try (TestStream stream = pair.client().open()) {
            stream.read(1);
          }
        };
    assertThatThrownBy(openAndRead::run)
        .isInstanceOf(setup.isYamux() ? StreamRefusedException.class : EOFException.class);
  }
}
