package dev.plait.tests.blocking;

import static dev.plait.tests.contract.rig.Bytes.KIB;
import static dev.plait.tests.contract.rig.Bytes.MIB;
import static dev.plait.tests.contract.rig.Bytes.WINDOW;
import static dev.plait.tests.contract.rig.Bytes.random;
import static java.time.Duration.ofHours;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.Session;
import dev.plait.Stream;
import dev.plait.config.Config;
import dev.plait.error.SessionClosedException;
import dev.plait.error.StreamClosedException;
import dev.plait.testkit.Link;
import dev.plait.testkit.MemoryLink;
import dev.plait.tests.contract.rig.Await;
import dev.plait.tests.contract.rig.Call;
import dev.plait.tests.contract.rig.Rig;
import dev.plait.tests.contract.rig.Transport;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.SocketTimeoutException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Timeouts, deadlines, interrupts and close reach blocked calls, and cost no byte. */
class TimeoutTest {
  private static final Duration SHORT = ofMillis(20);

  @RegisterExtension final Rig rig = new Rig();

  @OnBothPumps
  void aReadTimesOutNoSoonerThanAskedAndTheStreamGoesOn(Transport transport) throws Exception {
    Joined ends = Joined.over(transport, rig);
    ends.near().setReadTimeout(SHORT);
    long start = System.nanoTime();

    assertThatThrownBy(ends::readNear)
        .isInstanceOf(SocketTimeoutException.class)
        .hasMessage("read timed out after 20 ms");

    assertThat(System.nanoTime() - start).isGreaterThanOrEqualTo(SHORT.toNanos());
    ends.near().setReadTimeout(Duration.ZERO);
    ends.assertStreamWorks();
  }

  @OnBothPumps
  void aTimeoutOrDeadlineReachesEachKindOfCallThatIsAlreadyBlocked(Transport transport)
      throws Exception {
    Joined ends = Joined.over(transport, Config.builder().maxPendingOpens(1).build(), rig);
    Session session = ends.client();
    Stream stream = ends.near();
    session.open();
    Call.Action write = () -> stream.write(ByteBuffer.allocate(MIB));

    assertReach(ends::readNear, stream::setReadTimeout, stream::setReadDeadline);
    assertReach(write, stream::setWriteTimeout, stream::setWriteDeadline);
    assertReach(session::open, session::setOpenTimeout, session::setOpenDeadline);
    assertReach(session::accept, session::setAcceptTimeout, session::setAcceptDeadline);
  }

  private void assertReach(
      Call.Action call, Consumer<Duration> timeout, Consumer<Instant> deadline) {
    Call<String> first = rig.run(call).blocked();
    timeout.accept(ofMillis(1));
    assertThat(first.failure()).isInstanceOf(SocketTimeoutException.class);
    timeout.accept(Duration.ZERO);

    Call<String> second = rig.run(call).blocked();
    deadline.accept(Instant.now().plusMillis(5));
    assertThat(second.failure())
        .isInstanceOf(SocketTimeoutException.class)
        .hasMessageContaining("deadline");
  }

  @OnBothPumps
  void aDeadlineThatHasPassedFailsEvenReadyCallsUntilItIsLifted(Transport transport)
      throws Exception {
    Joined ends = Joined.over(transport, rig);
    ends.far().outputStream().write(7);
    Await.until("the byte has arrived", () -> ends.near().available() == 1);
    ends.near().setReadDeadline(Instant.MIN);
    ends.near().setWriteDeadline(Instant.EPOCH);
    ends.client().setOpenDeadline(Instant.EPOCH);

    assertThatThrownBy(ends::readNear).isInstanceOf(SocketTimeoutException.class);
    assertThatThrownBy(() -> ends.near().outputStream().write(1))
        .isInstanceOf(SocketTimeoutException.class);
    assertThatThrownBy(ends.client()::open).isInstanceOf(SocketTimeoutException.class);

    ends.near().setReadDeadline(Instant.MAX);
    ends.near().setWriteDeadline(null);
    assertThat(ends.readNear()).isEqualTo(7);
    ends.assertStreamWorks();
  }

  @OnBothPumps
  void changingATimeoutLeavesABlockedReadWaitingForItsBytes(Transport transport) throws Exception {
    Joined ends = Joined.over(transport, rig);
    ends.near().setReadTimeout(ofHours(1));
    Call<Integer> read = rig.call(ends::readNear).blocked();

    ends.near().setReadTimeout(ofSeconds(Long.MAX_VALUE));
    read.blocked();
    ends.far().outputStream().write(9);

    assertThat(read.get()).isEqualTo(9);
  }

  @OnBothPumps
  void aCallsOwnTimeoutAppliesToItAlone(Transport transport) throws Exception {
    Joined ends = Joined.over(transport, Config.builder().maxPendingOpens(1).build(), rig);
    Session session = ends.client();
    session.open();
    Call<Stream> patient = rig.call(() -> session.accept()).blocked();

    assertThatThrownBy(() -> session.accept(SHORT)).isInstanceOf(SocketTimeoutException.class);
    assertThatThrownBy(() -> session.open(SHORT)).isInstanceOf(SocketTimeoutException.class);
    assertThatIllegalArgumentException().isThrownBy(() -> session.accept(ofMillis(-1)));

    assertThat(ends.server().open().id()).isEqualTo(patient.get().id());
    assertThat(session.streamCount()).as("the open that timed out made no stream").isEqualTo(3);
  }

  @OnBothPumps
  void aWriteThatTimesOutOrIsInterruptedResumesFromItsExactCount(Transport transport)
      throws Exception {
    for (int piece : new int[] {10_000, 2 * WINDOW}) {
      for (boolean interrupt : new boolean[] {false, true}) {
        Joined ends = Joined.over(transport, rig);
        byte[] payload = random(piece, 4 * WINDOW);
        AtomicInteger done = new AtomicInteger();
        Call<String> write = rig.run(() -> writeRest(ends.near(), payload, done, piece));
        Await.until("the window is full", () -> ends.far().available() == WINDOW);

        if (interrupt) {
          write.interrupt();
        } else {
          ends.near().setWriteTimeout(ofMillis(1));
        }
        InterruptedIOException failure = (InterruptedIOException) write.failure();

        assertThat(failure instanceof SocketTimeoutException).isEqualTo(!interrupt);
        assertThat(done.addAndGet(failure.bytesTransferred)).isEqualTo(WINDOW);
        ends.near().setWriteTimeout(Duration.ZERO);
        rig.run(() -> writeRest(ends.near(), payload, done, piece));
        assertThat(ends.far().inputStream().readAllBytes()).isEqualTo(payload);
      }
    }
  }

  private static void writeRest(Stream stream, byte[] payload, AtomicInteger done, int piece)
      throws IOException {
    while (done.get() < payload.length) {
      int length = Math.min(piece, payload.length - done.get());
      stream.outputStream().write(payload, done.get(), length);
      done.addAndGet(length);
    }
    stream.close();
  }

  @OnBothPumps
  void anInterruptedThreadKeepsItsStatusAndDoesNotCloseTheConnection(Transport transport)
      throws Exception {
    Joined ends = Joined.over(transport, rig);
    Call<Boolean> interrupted =
        rig.call(
            () -> {
              Thread.currentThread().interrupt();
              ends.near().outputStream().write(5);
              assertThatThrownBy(ends::readNear).isExactlyInstanceOf(InterruptedIOException.class);
              assertThatThrownBy(ends.client()::accept).isInstanceOf(InterruptedIOException.class);
              return Thread.currentThread().isInterrupted();
            });

    assertThat(interrupted.get()).isTrue();
    assertThat(ends.far().inputStream().read()).isEqualTo(5);
    ends.assertStreamWorks();
  }

  @Test
  void timeoutInterruptAndCloseReachAFlushOrPingOnAStalledLink() throws Exception {
    MemoryLink link = MemoryLink.of(Link.pipe(KIB));
    Joined ends = Joined.over(link, Config.defaults(), rig);
    link.control().stall();
    ends.near().write(ByteBuffer.allocate(10 * KIB));

    assertThatThrownBy(() -> ends.client().ping(SHORT)).isInstanceOf(SocketTimeoutException.class);
    Call<String> timed = rig.run(ends.near()::flush).blocked();
    ends.near().setWriteTimeout(ofMillis(1));
    assertThat(timed.failure()).isInstanceOf(SocketTimeoutException.class);
    ends.near().setWriteTimeout(Duration.ZERO);

    Call<String> interrupted = rig.run(ends.client()::flush).blocked();
    interrupted.interrupt();
    assertThat(interrupted.failure()).isInstanceOf(InterruptedIOException.class);

    Call<String> closed = rig.run(ends.near()::flush).blocked();
    ends.near().close();
    assertThat(closed.failure()).isInstanceOf(StreamClosedException.class);

    link.control().resume();
    assertThat(ends.far().inputStream().readAllBytes()).hasSize(10 * KIB);
  }

  @OnBothPumps
  void closingTheSessionReachesEveryBlockedCall(Transport transport) throws Exception {
    Joined ends = Joined.over(transport, Config.builder().maxPendingOpens(1).build(), rig);
    ends.client().open();
    Call.Action write = () -> ends.near().write(ByteBuffer.allocate(MIB));
    List<Call<String>> calls = new ArrayList<>();
    for (Call.Action action :
        List.<Call.Action>of(ends::readNear, write, ends.client()::open, ends.client()::accept)) {
      calls.add(rig.run(action).blocked());
      calls.add(rig.run(action).blocked());
    }
    Await.until("the window is full", () -> ends.far().available() == WINDOW);

    rig.run(ends.client()::close);

    calls.forEach(call -> assertThat(call.failure()).isInstanceOf(SessionClosedException.class));
  }
}
