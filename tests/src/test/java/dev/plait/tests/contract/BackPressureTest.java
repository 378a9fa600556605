package dev.plait.tests.contract;

import static dev.plait.config.Protocol.SMUX1;
import static dev.plait.config.Protocol.SMUX2;
import static dev.plait.tests.contract.rig.Bytes.KIB;
import static dev.plait.tests.contract.rig.Bytes.MIB;
import static dev.plait.tests.contract.rig.Bytes.WINDOW;
import static dev.plait.tests.contract.rig.Bytes.random;
import static dev.plait.tests.contract.rig.Bytes.text;
import static java.time.Duration.ofMillis;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.config.Config;
import dev.plait.error.StreamResetException;
import dev.plait.testkit.RawFrame;
import dev.plait.testkit.SmuxFrame;
import dev.plait.testkit.YamuxFrame;
import dev.plait.tests.contract.rig.Await;
import dev.plait.tests.contract.rig.Call;
import dev.plait.tests.contract.rig.Frames;
import dev.plait.tests.contract.rig.OnEveryDriver;
import dev.plait.tests.contract.rig.Pair;
import dev.plait.tests.contract.rig.Rig;
import dev.plait.tests.contract.rig.Sockets;
import dev.plait.tests.contract.rig.Subject;
import dev.plait.tests.driver.TestStream;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What waits, and what goes first, when a reader or the link is slower than a writer. */
class BackPressureTest {
  private static final byte[] BULK = random(1, 8 * MIB);

  @RegisterExtension final Rig rig = new Rig();

  @OnEveryDriver
  void aSmallWriteOvertakesAnotherStreamsBacklog(Subject subject) throws Exception {
    Rig.Scripted ends = rig.script(subject, Sockets.narrow(), unlimited(subject));
    TestStream bulk = startBulk(subject, ends);
    TestStream small = ends.session().open();
    rig.run(() -> small.write(text("urgent"))).blockedOrDone();
    // On Netty the write is a task on the event loop, which this call gets behind.
    ends.session().stats();

    long ahead = 0;
    for (RawFrame frame = ends.peer().receive(Frames::isData);
        frame.streamId() == bulk.id();
        frame = ends.peer().receive(Frames::isData)) {
      ahead += frame.payload().remaining();
    }

    assertThat(ahead).isLessThan(MIB);
    bulk.reset(0);
  }

  @OnEveryDriver
  void aResetDropsTheBacklog(Subject subject) throws Exception {
    Rig.Scripted ends = rig.script(subject, Sockets.narrow(), unlimited(subject));
    TestStream bulk = startBulk(subject, ends);

    bulk.reset(0);
    rig.run(ends.session()::close);

    List<RawFrame> frames = Frames.receiveAnswering(ends.peer());
    assertThat(frames.stream().mapToLong(frame -> frame.payload().remaining()).sum())
        .isLessThan(MIB);
    assertThat(frames)
        .anyMatch(
            subject.isYamux()
                ? YamuxFrame.windowUpdate(bulk.id(), YamuxFrame.RST, 0)::equals
                : Frames::isFin);
  }

  @OnEveryDriver(SMUX1)
  void withNoWindowAWriterWaitsForTheReadersMemoryAndLosesNothing(Subject subject)
      throws Exception {
    Pair pair = rig.connect(subject, Sockets.unix(), subject.config().memoryLimit(128 * KIB));
    Pair.Streams streams = pair.stream();
    Call<String> write = rig.run(() -> streams.near().write(BULK, 0, 2 * MIB));
    Await.until("reading pauses", () -> !pair.server().stats().blockedOnReader().isZero());

    assertThat(write.isDone()).isFalse();
    assertThat(pair.server().stats().memoryHeld()).isLessThanOrEqualTo(128 * KIB);
    assertThat(streams.far().read(2 * MIB)).isEqualTo(Arrays.copyOf(BULK, 2 * MIB));
    write.get();
  }

  @OnEveryDriver(SMUX1)
  void anSmux1WriterIsNotLeftWaitingOnAStreamThatThePeerClosed(Subject subject) throws Exception {
    Pair pair = rig.connect(subject, Sockets.unix(), subject.config().linger(ofMillis(10)));
    Pair.Streams streams = pair.stream();
    streams.far().close();
    Await.until("the linger is over", () -> pair.server().stats().closingStreams() == 0);

    streams.near().write(BULK, 0, 4 * WINDOW);

    pair.stream().assertWork();
    assertThat(pair.server().stats().memoryHeld()).isLessThan(WINDOW);
  }

  @OnEveryDriver(SMUX2)
  void anSmux2WriterFailsOnceThePeerHasResetOrClosedItsStream(Subject subject) throws Exception {
    Pair pair = rig.connect(subject, Sockets.unix(), subject.config().linger(ofMillis(10)));
    Pair.Streams reset = pair.stream();
    Pair.Streams closed = pair.stream();
    Call<String> blocked = rig.run(() -> reset.near().write(BULK));
    Await.until("the window is full", () -> pair.server().stats().payloadReceived() == WINDOW);

    reset.far().reset(0);
    closed.far().close();
    Await.until("the linger is over", () -> pair.server().stats().closingStreams() == 0);

    assertThat(blocked.failure()).isInstanceOf(StreamResetException.class);
    assertThatThrownBy(() -> closed.near().write(BULK)).isInstanceOf(StreamResetException.class);
    pair.stream().assertWork();
    assertThat(pair.server().stats().payloadReceived()).isLessThan(3 * WINDOW);
  }

  /** For a peer that confirms nothing, so that the writer spends no time waiting for it to. */
  private static Config.Builder unlimited(Subject subject) {
    return subject.config().limitInFlight(false);
  }

  /** Leaves a writer that has credit for all of {@link #BULK} blocked on the connection. */
  private TestStream startBulk(Subject subject, Rig.Scripted ends) throws IOException {
    ends.peer().send(subject.frames().open(3));
    if (subject.isYamux()) {
      ends.peer().send(YamuxFrame.windowUpdate(3, 0, BULK.length));
    } else if (subject.protocol() == SMUX2) {
      ends.peer().send(SmuxFrame.update(3, 0, BULK.length));
    }
    TestStream bulk = ends.session().accept();
    rig.run(() -> bulk.write(BULK));
    Await.until("the write is under way", () -> ends.session().stats().payloadSent() > 0);
    return bulk;
  }
}
