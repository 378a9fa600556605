package dev.plait.tests.contract;

import static dev.plait.config.Protocol.YAMUX;
import static dev.plait.tests.contract.rig.Bytes.KIB;
import static dev.plait.tests.contract.rig.Bytes.MIB;
import static dev.plait.tests.contract.rig.Bytes.random;
import static dev.plait.tests.contract.rig.Bytes.text;
import static java.time.Duration.ofMillis;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.error.ConnectionLostException;
import dev.plait.testkit.RawFrame;
import dev.plait.testkit.YamuxFrame;
import dev.plait.tests.contract.rig.Await;
import dev.plait.tests.contract.rig.Call;
import dev.plait.tests.contract.rig.Frames;
import dev.plait.tests.contract.rig.Log;
import dev.plait.tests.contract.rig.OnEveryDriver;
import dev.plait.tests.contract.rig.Rig;
import dev.plait.tests.contract.rig.Sockets;
import dev.plait.tests.contract.rig.Subject;
import dev.plait.tests.driver.TestStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A peer that keeps to the protocol, but does not read, answer or finish. */
class UnrulyPeerTest {
  @RegisterExtension final Rig rig = new Rig();

  @OnEveryDriver(YAMUX)
  void pingsWhoseAnswersAreNeverReadAreDroppedAndReadingGoesOn(Subject subject) throws Exception {
    Log log = rig.closeLater(Log.capture());
    Frames frames = subject.frames();
    Rig.Scripted ends = rig.script(subject, Sockets.narrow(), subject.config());
    RawFrame[] pings = new RawFrame[1000];
    Arrays.fill(pings, frames.keepAlive());

    for (int i = 0; i < 100 && log.lines().isEmpty(); i++) {
      ends.peer().send(pings);
    }
    ends.peer().send(frames.open(3), frames.data(3, text("still")));

    assertThat(ends.session().accept().read(5)).isEqualTo(text("still"));
    Await.until("the guard is logged", () -> log.toString().contains("dropping pings"));
  }

  @OnEveryDriver
  void emptyAndTinyFramesCostNoMoreThanTheirBytes(Subject subject) throws Exception {
    Frames frames = subject.frames();
    Rig.Scripted ends = rig.script(subject);
    byte[] payload = random(1, 4 * KIB);
    List<RawFrame> script = new ArrayList<>(List.of(frames.open(3)));
    for (byte each : payload) {
      script.add(frames.data(3, new byte[0]));
      script.add(frames.data(3, new byte[] {each}));
    }

    ends.peer().send(script.toArray(RawFrame[]::new));

    Await.until("all is in", () -> ends.session().stats().payloadReceived() == payload.length);
    assertThat(ends.session().stats().memoryHeld()).isLessThan(3L * payload.length);
    assertThat(ends.session().accept().read(payload.length)).isEqualTo(payload);
  }

  @OnEveryDriver(YAMUX)
  void streamsThatAreResetBeforeAcceptNeverReachTheProgram(Subject subject) throws Exception {
    Frames frames = subject.frames();
    Rig.Scripted ends = rig.script(subject, Sockets.unix(), subject.config().maxStreams(2));
    for (long id = 3; id < 101; id += 2) {
      ends.peer().send(frames.open(id), YamuxFrame.windowUpdate(id, YamuxFrame.RST, 0));
    }
    ends.peer().send(frames.open(101), frames.data(101, text("x")));
    Await.until("all is in", () -> ends.session().stats().payloadReceived() == 1);

    assertThat(ends.session().accept().id()).isEqualTo(101);
    assertThat(ends.session().stats().streamsRefused()).isZero();
  }

  @OnEveryDriver
  void streamsThatThePeerNeverClosesAreForgotten(Subject subject) throws Exception {
    Rig.Scripted ends = rig.script(subject, Sockets.unix(), subject.config().linger(ofMillis(10)));
    for (long id = 3; id < 23; id += 2) {
      ends.peer().send(subject.frames().open(id));
      ends.session().accept().close();
      ends.session().open().close();
    }

    Await.until("the table is empty", () -> ends.session().stats().closingStreams() == 0);

    assertThat(ends.session().streamCount()).isZero();
    assertThat(ends.session().whenClosed()).isNotDone();
  }

  @OnEveryDriver
  void aFailedWriteLeavesInputReadableAndNoCallerWaiting(Subject subject) throws Exception {
    Frames frames = subject.frames();
    Sockets sockets = Sockets.unix();
    Rig.Scripted ends = rig.script(subject, sockets, subject.config());
    ends.peer().send(frames.open(3), frames.data(3, text("last words")), frames.fin(3));
    TestStream stream = ends.session().accept();
    // On a Unix domain socket this fails the other end's writes.
    sockets.far().shutdownInput();
    Call<String> write = rig.run(() -> stream.write(new byte[8 * MIB]));
    write.blockedOrDone();

    // Each of these asks for a reply that can no longer be sent.
    RawFrame[] requests = {frames.keepAlive(), frames.data(99, text("?"))};
    rig.run(
        () -> {
          try (var peer = ends.peer()) {
            for (int i = 0; i < 100; i++) {
              peer.send(requests);
            }
          }
        });

    assertThat(write.failure()).isInstanceOf(ConnectionLostException.class);
    assertThat(stream.readAll()).isEqualTo(text("last words"));
    stream.close();
    assertThatThrownBy(ends.session()::close).isInstanceOf(ConnectionLostException.class);
  }
}
