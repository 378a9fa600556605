package dev.plait.tests.contract;

import static dev.plait.config.Protocol.SMUX1;
import static dev.plait.config.Protocol.SMUX2;
import static dev.plait.config.Protocol.YAMUX;
import static dev.plait.tests.contract.rig.Bytes.KIB;
import static dev.plait.tests.contract.rig.Bytes.MIB;
import static dev.plait.tests.contract.rig.Bytes.text;
import static dev.plait.tests.contract.rig.Rig.causeOf;
import static java.time.Duration.ofMillis;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.config.Config;
import dev.plait.config.MemoryBudget;
import dev.plait.config.Protocol;
import dev.plait.error.ConnectionLostException;
import dev.plait.error.GoAwayException;
import dev.plait.error.SessionClosedException;
import dev.plait.testkit.RawFrame;
import dev.plait.testkit.YamuxFrame;
import dev.plait.tests.contract.rig.Await;
import dev.plait.tests.contract.rig.Call;
import dev.plait.tests.contract.rig.Frames;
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
import java.io.EOFException;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Close, abort and loss of the whole session, and the pings that watch for it. */
class SessionEndTest {
  @RegisterExtension final Rig rig = new Rig();

  @OnEverySetup
  void abortFailsEveryCallOnBothEndsNowAndLater(Setup setup) throws Exception {
    Pair pair = rig.connect(setup);
    Pair.Streams streams = pair.stream();
    Call<byte[]> nearRead = rig.call(streams.near()::readAll).blocked();
    Call<byte[]> farRead = rig.call(streams.far()::readAll).blocked();
    Call<TestStream> nearAccept = rig.call(pair.client()::accept).blocked();
    Call<TestStream> farAccept = rig.call(pair.server()::accept).blocked();

    pair.client().abort();

    assertThat(nearRead.failure()).hasMessageContaining("aborted");
    assertThat(nearAccept.failure()).hasMessageContaining("aborted");
    assertThat(farRead.failure()).isInstanceOf(ConnectionLostException.class);
    assertThat(farAccept.failure()).isInstanceOf(ConnectionLostException.class);
    assertThatThrownBy(pair.server()::open).isInstanceOf(ConnectionLostException.class);
    assertThatThrownBy(pair.server()::flush).isInstanceOf(ConnectionLostException.class);
    assertThatThrownBy(() -> streams.far().write(text("late")))
        .isInstanceOf(ConnectionLostException.class);
    pair.server().close();
    pair.client().close();
    assertThat(causeOf(pair.client())).as("the first cause").hasMessageContaining("aborted");
  }

  @OnEverySetup
  void bothEndsCloseAtOnceWithoutComplaintOnceEverythingWasRead(Setup setup) throws Exception {
    Pair pair = rig.connect(setup);
    Pair.Streams streams = pair.stream();
    streams.near().write(text("request"));
    streams.near().shutdownOutput();
    streams.far().readAll();
    streams.far().write(text("reply"));
    streams.far().close();
    Call<String> serverClose = rig.run(pair.server()::close);

    assertThat(streams.near().readAll()).isEqualTo(text("reply"));
    pair.client().close();

    serverClose.get();
  }

  @OnEveryDriver
  void aWriteThatTheSessionsCloseCutsShortNeverLooksComplete(Subject subject) throws Exception {
    // Netty goes on sending a pending write until the timeout, where a blocking write fails at
    // once.
    Config.Builder config = subject.config().closeTimeout(ofMillis(100));
    Rig.Scripted ends = rig.script(subject, Sockets.narrow(), config);
    TestStream stream = ends.session().open();
    Call<String> write = rig.run(() -> stream.write(new byte[8 * MIB]));
    Await.until("the write is under way", () -> ends.session().stats().payloadSent() > 0);

    rig.run(ends.session()::close);
    assertThat(write.failure()).isInstanceOf(SessionClosedException.class);
    stream.close();

    assertThatThrownBy(() -> ends.peer().receive(Frames::isFin)).isInstanceOf(EOFException.class);
  }

  @OnEveryDriver(YAMUX)
  void goAwayIsTheLastFrameOfAnOrderlyClose(Subject subject) throws Exception {
    Rig.Scripted ends = rig.script(subject);
    try (TestStream stream = ends.session().open()) {
      stream.write(new byte[20 * KIB]);
    }
    Call<String> close = rig.run(ends.session()::close);

    List<RawFrame> frames = Frames.receiveAnswering(ends.peer());
    ends.peer().close();

    assertThat(frames).anyMatch(Frames::isFin).endsWith(YamuxFrame.goAway(0));
    close.get();
  }

  @OnEveryDriver(YAMUX)
  void aGoAwayWithAnErrorCodeEndsTheSessionWithThatCode(Subject subject) throws Exception {
    Rig.Scripted ends = rig.script(subject);

    ends.peer().send(YamuxFrame.goAway(0x8000_0001L));

    assertThat(causeOf(ends.session()))
        .isInstanceOfSatisfying(
            GoAwayException.class, cause -> assertThat(cause.code()).isEqualTo(0x8000_0001L));
  }

  @OnEverySetup(YAMUX)
  void pingMeasuresTheRoundTripFromEitherEndWhileTheSessionLives(Setup setup) throws Exception {
    Pair pair = rig.connect(setup);
    long start = System.nanoTime();
    Duration both = pair.client().ping().plus(pair.server().ping());

    assertThat(both.toNanos()).isBetween(1L, System.nanoTime() - start);
    assertThat(pair.client().stats().roundTrip()).isPositive();
    pair.client().close();
    assertThatThrownBy(pair.client()::ping).isInstanceOf(SessionClosedException.class);
  }

  @Test
  void noTimerOrListenerKeepsASessionThatHasEnded() throws Exception {
    Map<Subject, WeakReference<MemoryBudget>> kept = new HashMap<>();
    for (Subject subject : Subject.all(Protocol.values())) {
      kept.put(subject, useAndEnd(subject));
    }

    Await.until(
        () -> "these sessions are collected: " + kept.keySet(),
        () -> {
          System.gc();
          kept.values().removeIf(budget -> budget.get() == null);
          return kept.isEmpty();
        });
  }

  /** Returns an object that only the two sessions refer to. */
  private static WeakReference<MemoryBudget> useAndEnd(Subject subject) throws Exception {
    MemoryBudget budget = MemoryBudget.of(MIB);
    Duration late = Duration.ofHours(1);
    Config config =
        subject.config().sharedBudget(budget).keepAliveInterval(late).closeTimeout(late).build();
    Sockets sockets = Sockets.unix();
    try (TestSession client = subject.driver().start(sockets.near(), config, Role.CLIENT);
        TestSession server = subject.driver().start(sockets.far(), config, Role.SERVER)) {
      Pair.Streams streams = new Pair(client, server).stream();
      streams.assertWork();
      // With no half-close, an smux 1 close would otherwise wait for the peer's next keep-alive.

      streams.near().close();
      streams.far().close();
    }
    return new WeakReference<>(budget);
  }

  @OnEveryDriver({SMUX1, SMUX2})
  void pingSaysThatSmuxHasNone(Subject subject) throws Exception {
    assertThatThrownBy(rig.script(subject).session()::ping)
        .isInstanceOf(UnsupportedOperationException.class)
        .hasMessageContaining(subject.frames().name());
  }
}
