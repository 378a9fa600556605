package dev.plait.tests.blocking;

import static dev.plait.config.Protocol.YAMUX;
import static dev.plait.tests.contract.rig.Bytes.KIB;
import static dev.plait.tests.contract.rig.Bytes.WINDOW;
import static java.time.Duration.ofMillis;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.Session;
import dev.plait.Stream;
import dev.plait.config.Config;
import dev.plait.config.Protocol;
import dev.plait.error.SessionClosedException;
import dev.plait.tests.contract.rig.Await;
import dev.plait.tests.contract.rig.Call;
import dev.plait.tests.contract.rig.Rig;
import dev.plait.tests.contract.rig.Transport;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Reads, writes, deadlines, interrupts, closes and the connection's death against each other. A
 * seed fixes the operations but not the threads' timing. For a long run, raise the system property
 * {@code plait.races}, the rounds in each case.
 */
class RaceTest {
  private static final int ROUNDS = Integer.getInteger("plait.races", 21);

  /** What a round does to its streams while they are busy. */
  private enum Blow {
    NONE,
    CLOSE_STREAM,
    RESET_STREAM,
    CLOSE_SESSION,
    CLOSE_BOTH_SESSIONS,
    ABORT,
    DRAIN
  }

  @RegisterExtension final Rig rig = new Rig();

  static List<Arguments> cases() {
    List<Arguments> cases = new ArrayList<>();
    for (Callers callers : Callers.ofThisRuntime()) {
      cases.add(Arguments.of(Transport.TCP_CHANNEL, callers));
      cases.add(Arguments.of(Transport.SOCKET, callers));
    }
    return cases;
  }

  @ParameterizedTest
  @MethodSource("cases")
  void noByteIsLostNoCallHangsAndNoCutLooksLikeTheEnd(Transport transport, Callers callers)
      throws Exception {
    for (int seed = 0; seed < ROUNDS; seed++) {
      Protocol protocol = List.of(Protocol.values()).get(seed % Protocol.values().length);
      Blow blow = Blow.values()[seed % Blow.values().length];
      try {
        Config config = Config.builder().protocol(protocol).linger(ofMillis(1)).build();
        stress(Joined.over(transport, config, rig), blow, callers, new SplittableRandom(seed));
      } catch (AssertionError | IOException e) {
        throw new AssertionError("seed " + seed + ": " + blow + " on " + protocol, e);
      }
    }
  }

  private void stress(Joined ends, Blow blow, Callers callers, SplittableRandom random)
      throws Exception {
    List<Flow> flows = new ArrayList<>();
    ThreadFactory threads = callers.threads();
    flows.add(new Flow(ends.near(), ends.far(), random, threads, rig));
    flows.add(new Flow(ends.far(), ends.near(), random, threads, rig));
    flows.add(new Flow(ends.server().open(), ends.client().accept(), random, threads, rig));

    for (int i = random.nextInt(60); i > 0; i--) {
      harass(flows.get(random.nextInt(flows.size())), random);
    }
    switch (blow) {
      case NONE -> {}
      case CLOSE_STREAM -> ends.near().close();
      case RESET_STREAM -> ends.near().reset();
      case CLOSE_SESSION -> rig.run(threads, ends.client()::close);
      case CLOSE_BOTH_SESSIONS -> {
        rig.run(threads, ends.client()::close);
        rig.run(threads, ends.server()::close);
      }
      case ABORT -> ends.client().abort();
      case DRAIN -> assertThat(ends.client().drain()).isNotDone();
    }
    for (int i = 0; i < 200 && !flows.stream().allMatch(Flow::isDone); i++) {
      harass(flows.get(random.nextInt(flows.size())), random);
    }

    boolean hitsOneStream = blow == Blow.CLOSE_STREAM || blow == Blow.RESET_STREAM;
    for (Flow flow : flows) {
      boolean hit = hitsOneStream && flow != flows.get(2);
      int taken = flow.writer.get();
      Flow.Outcome outcome = flow.reader.get();
      if (blow == Blow.NONE || blow == Blow.DRAIN || (hitsOneStream && !hit)) {
        assertThat(outcome).isEqualTo(flow.whole());
      } else if (outcome.ended() && !hit) {
        assertThat(outcome).isEqualTo(flow.whole());
      } else if (outcome.ended() && ends.client().config().protocol() == YAMUX) {
        assertThat(outcome.count()).isEqualTo(taken);
      }
    }
    ends.client().abort();
    ends.server().abort();
  }

  private static void harass(Flow flow, SplittableRandom random) {
    Instant soon = Instant.now().plusNanos(random.nextInt(200_000));
    switch (random.nextInt(8)) {
      case 0 -> flow.reader.interrupt();
      case 1 -> flow.writer.interrupt();
      case 2 -> flow.to.setReadDeadline(soon);
      case 3 -> flow.from.setWriteDeadline(soon);
      case 4 -> flow.to.setReadTimeout(ofMillis(random.nextInt(3)));
      case 5 -> flow.from.setWriteTimeout(ofMillis(random.nextInt(3)));
      case 6 -> flow.from.setWeight(1 + random.nextInt(16) / 15);
      default -> LockSupport.parkNanos(random.nextInt(100_000));
    }
  }

  @ParameterizedTest
  @MethodSource("cases")
  void callsThatAreAboutToWaitAsTheSessionDiesAllFail(Transport transport, Callers callers)
      throws Exception {
    SplittableRandom random = new SplittableRandom(1);
    for (int round = 0; round < ROUNDS; round++) {
      Joined ends = Joined.over(transport, Config.builder().maxPendingOpens(1).build(), rig);
      Session session = ends.client();
      session.open();
      List<Call.Action> actions =
          List.of(
              ends::readNear,
              () -> ends.near().write(ByteBuffer.allocate(2 * WINDOW)),
              session::accept,
              session::open,
              () -> {
                while (true) {
                  session.ping();
                }
              });
      List<Call<String>> calls = new ArrayList<>();
      for (Call.Action action : actions) {
        calls.add(rig.run(callers.threads(), action));
      }

      LockSupport.parkNanos(random.nextInt(200_000));
      (random.nextBoolean() ? session : ends.server()).abort();

      calls.forEach(call -> assertThat(call.failure()).isInstanceOf(SessionClosedException.class));
    }
  }

  /** Over a socket channel, such a caller reads the socket itself until something disturbs it. */
  @ParameterizedTest
  @MethodSource("cases")
  void aLoneCallerThatPlaysPingPongNeverStrandsTheRestOfTheSession(
      Transport transport, Callers callers) throws Exception {
    Joined ends = Joined.over(transport, rig);
    SplittableRandom random = new SplittableRandom(2);
    AtomicLong exchanges = new AtomicLong();
    AtomicBoolean playing = new AtomicBoolean();
    Call<String> echo =
        rig.run(
            callers.threads(),
            () -> ends.far().inputStream().transferTo(ends.far().outputStream()));

    for (int round = 0; round < ROUNDS; round++) {
      playing.set(true);
      Call<String> player = rig.run(callers.threads(), () -> play(ends.near(), playing, exchanges));
      for (int i = 0; i < 6; i++) {
        awaitMore(exchanges, player);
        disturb(ends, player, random);
      }
      awaitMore(exchanges, player);
      playing.set(false);
      player.get();
      assertThat(ends.server().ping()).as("input is read once the player has left").isPositive();
    }

    playing.set(true);
    Call<String> last = rig.run(callers.threads(), () -> play(ends.near(), playing, exchanges));
    awaitMore(exchanges, last);
    ends.client().abort();
    assertThat(last.failure()).isInstanceOf(SessionClosedException.class);
    assertThat(echo.failure()).isInstanceOf(SessionClosedException.class);
  }

  private static void awaitMore(AtomicLong exchanges, Call<String> player) {
    long enough = exchanges.get() + 12;
    Await.until("the game goes on", () -> exchanges.get() >= enough || player.isDone());
  }

  private static void disturb(Joined ends, Call<String> player, SplittableRandom random)
      throws IOException {
    switch (random.nextInt(5)) {
      case 0 -> player.interrupt();
      case 1 -> ends.near().setReadDeadline(Instant.now());
      case 2 -> ends.client().ping();
      case 3 -> ends.server().ping();
      default -> {
        try (Stream opened = ends.server().open();
            Stream accepted = ends.client().accept()) {
          accepted.write(ByteBuffer.allocate(100 * KIB));
          assertThat(opened.inputStream().readNBytes(100 * KIB)).hasSize(100 * KIB);
        }
      }
    }
  }

  private static void play(Stream stream, AtomicBoolean playing, AtomicLong exchanges)
      throws IOException {
    while (playing.get()) {
      int ball = (int) (exchanges.get() & 0xFF);
      stream.outputStream().write(ball);
      assertThat(readPatiently(stream)).isEqualTo(ball);
      exchanges.incrementAndGet();
    }
  }

  private static int readPatiently(Stream stream) throws IOException {
    while (true) {
      try {
        return stream.inputStream().read();
      } catch (InterruptedIOException e) {
        Thread.interrupted();
        stream.setReadDeadline(null);
      }
    }
  }
}
