package dev.plait.tests.contract;

import static dev.plait.config.Protocol.SMUX1;
import static dev.plait.tests.contract.rig.Bytes.KIB;
import static dev.plait.tests.contract.rig.Bytes.MIB;
import static dev.plait.tests.contract.rig.Bytes.text;
import static dev.plait.tests.contract.rig.Rig.causeOf;
import static java.time.Duration.ofMillis;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.config.Config;
import dev.plait.error.ConnectionLostException;
import dev.plait.error.KeepAliveTimeoutException;
import dev.plait.error.StreamResetException;
import dev.plait.error.WriteTimeoutException;
import dev.plait.testkit.RawFrame;
import dev.plait.tests.contract.rig.Await;
import dev.plait.tests.contract.rig.Call;
import dev.plait.tests.contract.rig.Frames;
import dev.plait.tests.contract.rig.Log;
import dev.plait.tests.contract.rig.OnEveryDriver;
import dev.plait.tests.contract.rig.Pair;
import dev.plait.tests.contract.rig.Rig;
import dev.plait.tests.contract.rig.Sockets;
import dev.plait.tests.contract.rig.Subject;
import dev.plait.tests.driver.TestStream;
import java.io.EOFException;
import java.time.Duration;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Each driver runs the engine's timers. The timers' own rules are tested on a simulated clock. */
class RealTimeTest {
  private static final Duration SHORT = ofMillis(30);

  @RegisterExtension final Rig rig = new Rig();

  @OnEveryDriver
  void anIdleSessionKeepsProbingAndStaysOpen(Subject subject) throws Exception {
    Pair pair =
        rig.connect(subject, Sockets.unix(), subject.config().keepAliveInterval(ofMillis(5)));
    Await.until("probes have arrived", () -> pair.server().stats().framesReceived() > 5);
    pair.stream().assertWork();
  }

  @OnEveryDriver
  void aSilentPeerIsProbedAndThenGivenUp(Subject subject) throws Exception {
    long start = System.nanoTime();
    Config.Builder config = subject.config().keepAliveInterval(SHORT).keepAliveTimeout(SHORT);
    Rig.Scripted ends = rig.script(subject, Sockets.unix(), config);

    assertThatThrownBy(ends.session()::accept)
        .isInstanceOf(KeepAliveTimeoutException.class)
        .hasMessageContaining("keepAliveTimeout");

    assertThat(System.nanoTime() - start).isGreaterThanOrEqualTo(2 * SHORT.toNanos());
    assertThat(ends.peer().receiveAll()).noneMatch(Frames::isData);
  }

  @OnEveryDriver
  void aConnectionThatTakesNothingFailsEveryCallerAndThePeerSeesTheEnd(Subject subject)
      throws Exception {
    Rig.Scripted ends =
        rig.script(subject, Sockets.narrow(), subject.config().writeTimeout(ofMillis(100)));
    Call<TestStream> accept = rig.call(ends.session()::accept);

    assertThatThrownBy(() -> ends.session().open().write(new byte[8 * MIB]))
        .isInstanceOf(WriteTimeoutException.class)
        .hasMessageContaining("100 ms (writeTimeout)");

    assertThat(accept.failure()).isInstanceOf(WriteTimeoutException.class);
    assertThatThrownBy(() -> ends.peer().receive(Frames::isFin)).isInstanceOf(EOFException.class);
  }

  @OnEveryDriver
  void closeGivesUpOnAPeerThatDoesNotReadAndSaysThatBytesWereLost(Subject subject)
      throws Exception {
    Rig.Scripted ends = rig.script(subject, Sockets.narrow(), subject.config().closeTimeout(SHORT));
    TestStream stream = ends.session().open();
    // On Netty a write completes only once the connection has taken it.
    rig.run(() -> stream.write(new byte[30 * KIB]));
    Await.until("the write is under way", () -> ends.session().stats().payloadSent() > 0);

    assertThatThrownBy(ends.session()::close)
        .isInstanceOf(WriteTimeoutException.class)
        .hasMessageContaining("30 ms (closeTimeout)");
  }

  @OnEveryDriver
  void aStreamThatHoldsUpTheSessionIsResetAndTheOthersGoOn(Subject subject) throws Exception {
    Log log = rig.closeLater(Log.capture());
    Config.Builder config = subject.config().memoryLimit(128 * KIB).stallTimeout(SHORT);
    Rig.Scripted ends = rig.script(subject, Sockets.unix(), config);
    Frames frames = subject.frames();
    ends.peer().send(frames.open(3), frames.open(5));
    TestStream unread = ends.session().accept();
    TestStream other = ends.session().accept();

    RawFrame large = frames.data(3, new byte[60 * KIB]);
    ends.peer().send(large, large, large, large, frames.data(5, text("through")));

    assertThat(other.read(7)).isEqualTo(text("through"));
    assertThatThrownBy(unread::readAll)
        .isInstanceOf(StreamResetException.class)
        .hasMessageContaining("stallTimeout");
    Await.until("the reset is logged", () -> log.toString().contains("stream 3"));
  }

  @OnEveryDriver(SMUX1)
  void aPeerThatHangsUpIsNoticedWhileReadingIsPaused(Subject subject) throws Exception {
    Config.Builder config =
        subject
            .config()
            .memoryLimit(128 * KIB)
            .stallTimeout(Duration.ZERO)
            .keepAliveInterval(SHORT);
    Rig.Scripted ends = rig.script(subject, Sockets.unix(), config);
    Frames frames = subject.frames();
    ends.peer().send(frames.open(3));
    TestStream unread = ends.session().accept();
    RawFrame large = frames.data(3, new byte[60 * KIB]);
    ends.peer().send(large, large, large);
    Await.until("reading is paused", () -> ends.session().stats().memoryHeld() >= 112 * KIB);

    ends.peer().close();

    assertThat(causeOf(ends.session())).isInstanceOf(ConnectionLostException.class);
    assertThatThrownBy(unread::readAll).isInstanceOf(ConnectionLostException.class);
  }
}
