package dev.plait.tests.contract;

import static dev.plait.config.Protocol.SMUX1;
import static dev.plait.config.Protocol.SMUX2;
import static dev.plait.config.Protocol.YAMUX;
import static dev.plait.testkit.YamuxFrame.SYN;
import static dev.plait.testkit.YamuxFrame.windowUpdate;
import static dev.plait.tests.contract.rig.Bytes.KIB;
import static dev.plait.tests.contract.rig.Bytes.WINDOW;
import static dev.plait.tests.contract.rig.Bytes.random;
import static dev.plait.tests.contract.rig.Bytes.text;
import static dev.plait.tests.contract.rig.Rig.causeOf;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.plait.config.Config;
import dev.plait.config.Protocol;
import dev.plait.error.ConnectionLostException;
import dev.plait.error.GoAwayException;
import dev.plait.error.ProtocolViolationException;
import dev.plait.error.SessionClosedException;
import dev.plait.testkit.RawFrame;
import dev.plait.testkit.SmuxFrame;
import dev.plait.testkit.YamuxFrame;
import dev.plait.tests.contract.rig.Call;
import dev.plait.tests.contract.rig.Frames;
import dev.plait.tests.contract.rig.Log;
import dev.plait.tests.contract.rig.OnEveryDriver;
import dev.plait.tests.contract.rig.OnEverySetup;
import dev.plait.tests.contract.rig.Pair;
import dev.plait.tests.contract.rig.Rig;
import dev.plait.tests.contract.rig.Setup;
import dev.plait.tests.contract.rig.Sockets;
import dev.plait.tests.contract.rig.Subject;
import dev.plait.tests.driver.Role;
import dev.plait.tests.driver.TestSession;
import dev.plait.tests.driver.TestStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A peer that breaks the protocol is told so, and every caller learns what it sent. */
class BadInputTest {
  private static final ByteBuffer EMPTY = ByteBuffer.allocate(0);
  private static final long FOUR_GIB = 0xFFFF_FFFFL;

  @RegisterExtension final Rig rig = new Rig();

  @OnEveryDriver
  void aWrongVersionInTheMiddleOfASession(Subject subject) throws Exception {
    assertRejected(subject, new YamuxFrame(9, 0, 0, 3, 0, EMPTY), "version 9", "framing was lost");
  }

  @OnEveryDriver
  void anUnknownFrameType(Subject subject) throws Exception {
    if (subject.isYamux()) {
      assertRejected(subject, new YamuxFrame(0, 200, 0, 3, 0, EMPTY), "type 200");
    } else {
      int version = subject.frames().version();
      assertRejected(subject, new SmuxFrame(version, 200, 3, 0, EMPTY), "command 200");
    }
  }

  @OnEveryDriver
  void aDuplicateOpen(Subject subject) throws Exception {
    assertRejected(subject, subject.frames().open(3), "stream 3", "already open");
  }

  @OnEveryDriver
  void anOpenWithOneOfThisEndsIds(Subject subject) throws Exception {
    assertRejected(
        subject, subject.frames().open(FOUR_GIB - 1), "4294967294", "both ends are servers");
  }

  @OnEveryDriver
  void anOpenOfStreamZero(Subject subject) throws Exception {
    assertRejected(subject, subject.frames().open(0), "stream 0");
  }

  @OnEveryDriver(YAMUX)
  void anOverrunWindow(Subject subject) throws Exception {
    assertRejected(subject, dataHeader(3, 0, WINDOW - 5), "262139 bytes", "room for 262138");
  }

  @OnEveryDriver({YAMUX, SMUX2})
  void aSenderThatIgnoresTheWindowOfASlowReaderLeavesAPrefixAndNoGap(Subject subject)
      throws Exception {
    Rig.Scripted ends = rig.script(subject, Sockets.unix(), subject.config().maxWindow(WINDOW));
    ends.peer().send(subject.frames().open(3));
    TestStream stream = ends.session().accept();
    int size = 60_000;
    // smux 2 tolerates a second window.
    byte[] fitting = random(1, (subject.isYamux() ? WINDOW : 2 * WINDOW) / size * size);
    for (int from = 0; from < fitting.length; from += size) {
      ends.peer().send(subject.frames().data(3, Arrays.copyOfRange(fitting, from, from + size)));
    }
    // Only the start of the next, since the session may hang up as soon as it has the header.
    ends.peer().sendBytes(Arrays.copyOf(subject.frames().data(3, new byte[size]).encode(), 100));
    assertThat(causeOf(ends.session())).isInstanceOf(ProtocolViolationException.class);

    assertThat(stream.read(fitting.length)).isEqualTo(fitting);
    assertThatThrownBy(() -> stream.read(1)).isInstanceOf(ProtocolViolationException.class);
  }

  @OnEveryDriver(YAMUX)
  void aLengthOfFourGibOnAnyStream(Subject subject) throws Exception {
    assertRejected(subject, dataHeader(3, 0, FOUR_GIB), "4294967295 bytes", "stream 3");
    assertRejected(subject, dataHeader(99, 0, FOUR_GIB), "4294967295 bytes", "stream 99");
  }

  @OnEveryDriver(YAMUX)
  void anOpenThatCarriesMoreThanTheFirstWindowMakesNoStream(Subject subject) throws Exception {
    assertRejected(subject, dataHeader(5, SYN, WINDOW + 1), "262145 bytes", "262144");
  }

  @OnEveryDriver(YAMUX)
  void creditPastThirtyTwoBits(Subject subject) throws Exception {
    assertRejected(subject, windowUpdate(3, 0, FOUR_GIB), "4294967295", "stream 3");
  }

  @OnEveryDriver(SMUX2)
  void aReportOfMoreBytesThanWereSent(Subject subject) throws Exception {
    assertRejected(subject, SmuxFrame.update(3, 12_345, WINDOW), "12345", "0 were sent");
  }

  @OnEveryDriver(SMUX1)
  void aWindowUpdateInTheVersionThatHasNone(Subject subject) throws Exception {
    assertRejected(
        subject, new SmuxFrame(1, SmuxFrame.UPD, 3, 8, ByteBuffer.allocate(8)), "command 4");
  }

  @OnEveryDriver({SMUX1, SMUX2})
  void aPayloadOnAFrameThatHasNone(Subject subject) throws Exception {
    int version = subject.frames().version();
    assertRejected(subject, new SmuxFrame(version, SmuxFrame.FIN, 3, 17, EMPTY), "length 17");
  }

  @OnEveryDriver
  void anotherProtocolIsNamed(Subject subject) throws Exception {
    assertGreetingRejected(
        subject, text("GET / HTTP/1.1\r\nHost: localhost\r\n\r\n"), "71", "HTTP");
    assertGreetingRejected(subject, text("SSH-2.0-client\r\n"), "83", "SSH");
    assertGreetingRejected(subject, new byte[] {22, 3, 1, 0, 5}, "22", "TLS");
    for (Protocol other : Protocol.values()) {
      if (other != subject.protocol()) {
        Frames frames = new Frames(other);
        assertGreetingRejected(
            subject, frames.open(3).encode(), "" + frames.version(), frames.name());
      }
    }
  }

  @OnEverySetup
  void endsWithDifferentDialectsBothFail(Setup setup) throws Exception {
    Protocol other = setup.protocol() == SMUX2 ? SMUX1 : SMUX2;
    Pair pair = rig.connect(setup, setup.config(), Config.builder().protocol(other));

    assertThatThrownBy(() -> pair.client().open().readAll())
        .isInstanceOf(SessionClosedException.class);
    assertThat(causeOf(pair.server()))
        .isInstanceOf(ProtocolViolationException.class)
        .hasMessageContaining("this looks like " + new Frames(setup.protocol()).name());
  }

  @OnEveryDriver
  void twoClientsAreToldThatTheyAre(Subject subject) throws Exception {
    Sockets sockets = Sockets.unix();
    Config config = subject.config().build();
    TestSession one = rig.watch(subject.driver().start(sockets.near(), config, Role.CLIENT));
    TestSession two = rig.watch(subject.driver().start(sockets.far(), config, Role.CLIENT));

    assertThatThrownBy(() -> one.open().readAll())
        .isInstanceOf(subject.isYamux() ? GoAwayException.class : ConnectionLostException.class);
    assertThat(causeOf(two)).hasMessageContaining("both ends are clients");
  }

  @OnEveryDriver
  void aStreamNeverLooksCompleteWhereverTheConnectionIsCut(Subject subject) throws Exception {
    Frames frames = subject.frames();
    int header = frames.open(3).encode().length;
    byte[] whole = Frames.encode(frames.open(3), frames.data(3, text("abcd")), frames.fin(3));
    int payloadStart = 2 * header;
    for (int cut :
        new int[] {header, header + 1, payloadStart + 2, payloadStart + 4, whole.length - 1}) {
      Rig.Scripted ends = rig.script(subject);
      ends.peer().sendBytes(Arrays.copyOf(whole, cut));
      TestStream stream = ends.session().accept();
      ends.peer().close();

      byte[] arrived = Arrays.copyOf(text("abcd"), Math.max(0, Math.min(4, cut - payloadStart)));
      assertThat(stream.read(arrived.length)).isEqualTo(arrived);
      assertThatThrownBy(stream::readAll).isInstanceOf(ConnectionLostException.class);
    }
  }

  @OnEveryDriver
  void framesForUnknownAndResetStreamsAreDroppedQuietly(Subject subject) throws Exception {
    Log log = rig.closeLater(Log.capture());
    Frames frames = subject.frames();
    Rig.Scripted ends = rig.script(subject);
    ends.peer().send(frames.open(3));
    ends.session().accept().reset(0);

    ends.peer().send(frames.data(3, new byte[KIB]), frames.fin(3), frames.fin(3));
    ends.peer().send(frames.data(99, new byte[KIB]), frames.fin(101));
    ends.peer().send(frames.open(5), frames.data(5, text("fine")), frames.fin(5), frames.fin(5));

    assertThat(ends.session().accept().readAll()).isEqualTo(text("fine"));
    assertThat(ends.session().whenClosed()).isNotDone();
    assertThat(log.lines()).isEmpty();
  }

  private static RawFrame dataHeader(long id, int flags, long length) {
    return new YamuxFrame(0, YamuxFrame.DATA, flags, id, length, EMPTY);
  }

  /** Sends {@code bad} on a session whose stream 3 has had six bytes and whose callers wait. */
  private void assertRejected(Subject subject, RawFrame bad, String... words) throws Exception {
    Rig.Scripted ends = rig.script(subject);
    ends.peer().send(subject.frames().open(3), subject.frames().data(3, text("before")));
    TestStream stream = ends.session().accept();
    Call<TestStream> accept = rig.call(ends.session()::accept).blocked();

    ends.peer().send(bad);

    assertPeerIsTold(subject, ends);
    assertThat(stream.read(6)).isEqualTo(text("before"));
    assertThat(
            List.of(
                causeOf(ends.session()),
                accept.failure(),
                catchThrowable(stream::readAll),
                catchThrowable(() -> stream.write(text("after"))),
                catchThrowable(ends.session()::open)))
        .allSatisfy(
            failure ->
                assertThat(failure)
                    .isInstanceOf(ProtocolViolationException.class)
                    .hasMessageContainingAll(words));
  }

  private void assertGreetingRejected(
      Subject subject, byte[] greeting, String version, String guess) throws Exception {
    Rig.Scripted ends = rig.script(subject);

    ends.peer().sendBytes(greeting);

    assertPeerIsTold(subject, ends);
    assertThatThrownBy(ends.session()::accept)
        .isInstanceOf(ProtocolViolationException.class)
        .hasMessageContainingAll("version " + version, "this looks like " + guess);
  }

  private static void assertPeerIsTold(Subject subject, Rig.Scripted ends) throws IOException {
    List<RawFrame> frames = List.copyOf(ends.peer().receiveAll());
    ends.peer().close();
    if (subject.isYamux()) {
      assertThat(frames).endsWith(YamuxFrame.goAway(1));
    } else {
      assertThat(frames).noneMatch(Frames::isFin);
    }
  }
}
