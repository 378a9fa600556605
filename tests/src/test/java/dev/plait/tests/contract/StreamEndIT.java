package dev.plait.tests.contract;

import static dev.plait.config.Protocol.SMUX1;
import static dev.plait.config.Protocol.SMUX2;
import static dev.plait.config.Protocol.YAMUX;
import static dev.plait.tests.contract.rig.Bytes.MIB;
import static dev.plait.tests.contract.rig.Bytes.WINDOW;
import static dev.plait.tests.contract.rig.Bytes.text;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.error.StreamClosedException;
import dev.plait.error.StreamResetException;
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
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Half-close, close and reset of one stream. */
class StreamEndIT {
  /** More than any window or buffer between the two ends holds. */
  private static final byte[] ENDLESS = new byte[8 * MIB];

  @RegisterExtension final Rig rig = new Rig();

  @OnEverySetup
  void aDirectionThatThisEndClosedCannotBeUsed(Setup setup) throws Exception {
    Pair.Streams streams = rig.connect(setup).stream();
    TestStream stream = streams.near();

    stream.shutdownOutput();
    stream.shutdownOutput();
    assertThatThrownBy(() -> stream.write(text("late"))).isInstanceOf(StreamClosedException.class);
    streams.far().write(text("ab"));
    assertThat(stream.read(1)).isEqualTo(text("a"));

    stream.close();
    stream.close();
    assertThatThrownBy(stream::readAll).isInstanceOf(StreamClosedException.class);
    assertThat(streams.far().readAll()).isEmpty();
  }

  @OnEverySetup
  void shutdownInputDiscardsWhatArrivesAndLeavesTheOutputOpen(Setup setup) throws Exception {
    Pair.Streams streams = rig.connect(setup).stream();

    streams.far().shutdownInput();
    streams.near().write(new byte[3 * WINDOW]);

    assertThatThrownBy(streams.far()::readAll).isInstanceOf(StreamClosedException.class);
    streams.far().write(text("still"));
    assertThat(streams.near().read(5)).isEqualTo(text("still"));
  }

  @OnEverySetup
  void anEarlyReplySurvivesTheRestOfTheRequest(Setup setup) throws Exception {
    Pair.Streams streams = rig.connect(setup, setup.config().linger(ofMinutes(1))).stream();

    streams.far().write(text("too large"));
    streams.far().close();
    streams.near().write(new byte[3 * WINDOW]);

    assertThat(streams.near().readAll()).isEqualTo(text("too large"));
  }

  @OnEveryDriver(YAMUX)
  void writingToAClosedStreamPastTheLingerDrawsAResetThatSparesTheReply(Subject subject)
      throws Exception {
    Pair pair = rig.connect(subject, Sockets.unix(), subject.config().linger(ofMillis(10)));
    Pair.Streams streams = pair.stream();
    streams.far().write(text("enough"));
    streams.far().close();
    Await.until("the linger is over", () -> pair.server().stats().closingStreams() == 0);

    assertThatThrownBy(() -> streams.near().write(ENDLESS))
        .isInstanceOf(StreamResetException.class);

    assertThat(streams.near().readAll()).isEqualTo(text("enough"));
  }

  @OnEverySetup(YAMUX)
  void aResetFailsThePeersBlockedCallsWithItsCodeAndNoOtherStream(Setup setup) throws Exception {
    Pair pair = rig.connect(setup);
    Pair.Streams other = pair.stream();
    Pair.Streams streams = pair.stream();
    Call<byte[]> read = rig.call(streams.near()::readAll).blocked();
    Call<String> write = rig.run(() -> streams.near().write(ENDLESS)).blocked();

    streams.far().reset(0xFFFF_FFFEL);

    for (Throwable failure : List.of(read.failure(), write.failure())) {
      assertThat(failure)
          .isInstanceOfSatisfying(
              StreamResetException.class, reset -> assertThat(reset.code()).isEqualTo(0xFFFF_FFFEL))
          .hasMessageContaining("by the peer");
    }
    other.assertWork();
    assertThat(pair.server().stats().payloadReceived()).isLessThanOrEqualTo(WINDOW + 4);
  }

  @OnEverySetup({SMUX1, SMUX2})
  void aResetLooksLikeTheEndToAnSmuxPeer(Setup setup) throws Exception {
    Pair pair = rig.connect(setup);
    Pair.Streams streams = pair.stream();

    streams.far().reset(7);

    assertThat(streams.near().readAll()).isEmpty();
    assertThatThrownBy(streams.far()::readAll).isInstanceOf(IOException.class);
    pair.stream().assertWork();
  }

  @OnEverySetup
  void closeReachesABlockedRead(Setup setup) throws Exception {
    Pair.Streams streams = rig.connect(setup).stream();
    Call<byte[]> read = rig.call(streams.near()::readAll).blocked();

    streams.near().close();

    assertThat(read.failure()).isInstanceOf(StreamClosedException.class);
    assertThat(streams.far().readAll()).isEmpty();
  }

  @OnEverySetup(YAMUX)
  void aStreamThatIsClosedInTheMiddleOfAWriteNeverLooksComplete(Setup setup) throws Exception {
    Pair pair = rig.connect(setup);
    Pair.Streams streams = pair.stream();
    Call<String> write = rig.run(() -> streams.near().write(ENDLESS));
    Await.until("the window is full", () -> pair.server().stats().payloadReceived() >= WINDOW);

    streams.near().close();

    assertThat(write.failure()).isInstanceOf(IOException.class);
    assertThatThrownBy(streams.far()::readAll).isInstanceOf(StreamResetException.class);
  }

  @OnEveryDriver
  void honestChurnAndResetsTripNoGuardAndLogNothing(Subject subject) throws Exception {
    Log log = rig.closeLater(Log.capture());
    Pair pair = rig.connect(subject, Sockets.unix(), subject.config());
    for (int i = 0; i < 300; i++) {
      Pair.Streams streams = pair.stream();
      streams.far().write(text("crosses the reset"));
      streams.near().reset(i);
      streams.far().close();
    }
    pair.stream().assertWork();
    assertThat(pair.server().stats().streamsRefused()).isZero();
    assertThat(log.lines()).isEmpty();
  }
}
