package dev.plait.tests.blocking;

import static dev.plait.tests.contract.rig.Await.PATIENCE;
import static dev.plait.tests.contract.rig.Bytes.KIB;
import static dev.plait.tests.contract.rig.Bytes.MIB;
import static dev.plait.tests.contract.rig.Bytes.WINDOW;
import static dev.plait.tests.contract.rig.Bytes.random;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.Stream;
import dev.plait.config.Config;
import dev.plait.config.Protocol;
import dev.plait.error.SessionClosedException;
import dev.plait.error.StreamResetException;
import dev.plait.tests.contract.rig.Call;
import dev.plait.tests.contract.rig.LibraryThreads;
import dev.plait.tests.contract.rig.Rig;
import dev.plait.tests.contract.rig.Transport;
import java.io.ByteArrayOutputStream;
import java.net.SocketTimeoutException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.TimeoutException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The calls that return futures. */
class AsyncTest {
  @RegisterExtension final Rig rig = new Rig();

  static <T> T resultOf(Future<T> future) throws Exception {
    return future.get(PATIENCE.toMillis(), MILLISECONDS);
  }

  static Throwable failureOf(CompletableFuture<?> future) throws Exception {
    return resultOf(future.handle((result, failure) -> failure));
  }

  @ParameterizedTest
  @EnumSource
  void pendingWritesKeepTheirOrderAndAFlushCoversThem(Protocol protocol) throws Exception {
    Joined ends =
        Joined.over(Transport.TCP_CHANNEL, Config.builder().protocol(protocol).build(), rig);
    byte[] bytes = random(1, 4 * MIB);
    List<CompletableFuture<Integer>> writes = new ArrayList<>();
    for (int at = 0; at < bytes.length; at += 64 * KIB) {
      ByteBuffer piece = ByteBuffer.wrap(bytes, at, 64 * KIB);
      boolean direct = writes.size() % 3 == 0;
      writes.add(
          ends.near()
              .writeAsync(direct ? ByteBuffer.allocateDirect(64 * KIB).put(piece).flip() : piece));
    }
    CompletableFuture<Void> ended = ends.near().flushAsync().thenRun(ends.near()::shutdownOutput);

    assertThat(ends.far().inputStream().readAllBytes()).isEqualTo(bytes);
    resultOf(ended);
    for (CompletableFuture<Integer> write : writes) {
      assertThat(resultOf(write)).isEqualTo(64 * KIB);
    }
  }

  @OnBothPumps
  void pendingReadsAreServedInOrderAndThenSeeTheEnd(Transport transport) throws Exception {
    Joined ends = Joined.over(transport, rig);
    ByteBuffer first = ByteBuffer.allocate(1);
    ByteBuffer second = ByteBuffer.allocateDirect(1);
    var reads =
        List.of(
            ends.far().readAsync(first),
            ends.far().readAsync(second),
            ends.far().readAsync(ByteBuffer.allocate(1)));

    ends.near().outputStream().write(new byte[] {5, 6});
    ends.near().shutdownOutput();

    assertThat(resultOf(reads.get(2))).isEqualTo(-1);
    assertThat(resultOf(reads.get(0)) + resultOf(reads.get(1))).isEqualTo(2);
    assertThat(new byte[] {first.get(0), second.get(0)}).containsExactly(5, 6);
  }

  @OnBothPumps
  void aCancelledOrTimedOutReadTakesNothing(Transport transport) throws Exception {
    Joined ends = Joined.over(transport, rig);
    ByteBuffer untouched = ByteBuffer.allocate(8);

    assertThat(ends.far().readAsync(untouched).cancel(false)).isTrue();
    assertThat(failureOf(ends.far().readAsync(untouched).orTimeout(1, MILLISECONDS)))
        .isInstanceOf(TimeoutException.class);
    assertThat(resultOf(ends.far().readAsync(untouched).completeOnTimeout(0, 1, MILLISECONDS)))
        .isZero();

    ends.assertStreamWorks();
    assertThat(untouched.position()).isZero();
  }

  @OnBothPumps
  void cancelsThatRaceWithInputLoseNoByte(Transport transport) throws Exception {
    Joined ends = Joined.over(transport, rig);
    byte[] bytes = random(2, 4000);
    Call<String> writer =
        rig.run(
            () -> {
              for (byte each : bytes) {
                ends.near().outputStream().write(each);
                ends.near().flush();
              }
            });
    ByteArrayOutputStream received = new ByteArrayOutputStream();
    SplittableRandom dice = new SplittableRandom(2);

    while (received.size() < bytes.length) {
      byte[] room = new byte[3];
      ByteBuffer buffer = ByteBuffer.wrap(room);
      CompletableFuture<Integer> read = ends.far().readAsync(buffer);
      for (int i = dice.nextInt(500); i > 0; i--) {
        Thread.onSpinWait();
      }
      boolean cancelled = read.cancel(false);
      assertThat(read.isDone()).isTrue();
      assertThat(buffer.position()).isEqualTo(cancelled ? 0 : read.join());
      received.write(room, 0, buffer.position());
    }

    writer.get();
    assertThat(received.toByteArray()).isEqualTo(bytes);
  }

  @Test
  void aCancelledWriteSaysHowFarItGotAndCanGoOn() throws Exception {
    Joined ends = Joined.over(Transport.TCP_CHANNEL, rig);
    byte[] bytes = random(3, MIB);
    ByteBuffer source = ByteBuffer.wrap(bytes);

    assertThat(ends.near().writeAsync(source).cancel(true)).isTrue();
    assertThat(source.position()).isBetween(1, WINDOW);
    var unused = ends.near().writeAsync(source).thenRun(ends.near()::shutdownOutput);

    assertThat(ends.far().inputStream().readAllBytes()).isEqualTo(bytes);
  }

  @Test
  void whatIsQueuedBehindAnUnfinishedWriteFailsAndLeavesNoHole() throws Exception {
    Joined ends = Joined.over(Transport.TCP_CHANNEL, rig);
    ByteBuffer body = ByteBuffer.allocate(MIB);
    var write = ends.near().writeAsync(body);
    var trailer = ends.near().writeAsync(ByteBuffer.allocate(7));
    var flush = ends.near().flushAsync();
    Call<String> blockingFlush = rig.run(ends.near()::flush).blocked();
    Call<String> delivery = rig.run(ends.near()::awaitDelivery).blocked();

    write.orTimeout(1, MILLISECONDS);

    assertThat(
            List.of(
                failureOf(trailer), failureOf(flush), blockingFlush.failure(), delivery.failure()))
        .allSatisfy(failure -> assertThat(failure).hasCauseInstanceOf(TimeoutException.class));
    ends.near().shutdownOutput();
    assertThat(ends.far().inputStream().readAllBytes()).hasSize(body.position());
  }

  @OnBothPumps
  void aBlockingFlushWaitsForPendingWrites(Transport transport) throws Exception {
    Joined ends = Joined.over(transport, rig);
    byte[] bytes = random(4, 2 * MIB);
    ends.near().writeAsync(ByteBuffer.wrap(bytes));
    Call<byte[]> received = rig.call(ends.far().inputStream()::readAllBytes);

    ends.near().flush();
    ends.near().shutdownOutput();

    assertThat(received.get()).isEqualTo(bytes);
  }

  @Test
  void aCancelledAcceptOrOpenLeavesNoStreamBehind() throws Exception {
    Joined ends =
        Joined.over(Transport.TCP_CHANNEL, Config.builder().maxPendingOpens(1).build(), rig);
    ends.assertStreamWorks();
    assertThat(ends.server().acceptAsync().cancel(false)).isTrue();
    Stream unaccepted = resultOf(ends.client().openAsync());
    CompletableFuture<Stream> cancelled = ends.client().openAsync();
    CompletableFuture<Stream> waiting = ends.client().openAsync();

    assertThat(cancelled.cancel(false)).isTrue();

    assertThat(resultOf(ends.server().acceptAsync()).id()).isEqualTo(unaccepted.id());
    assertThat(resultOf(ends.server().acceptAsync()).id()).isEqualTo(resultOf(waiting).id());
    resultOf(ends.client().flushAsync());
    assertThat(ends.client().streamCount()).isEqualTo(3);
  }

  @OnBothPumps
  void timeoutsAndDeadlinesApplyAndReachPendingCalls(Transport transport) throws Exception {
    Config config = Config.builder().maxPendingOpens(1).openTimeout(Duration.ofMillis(200)).build();
    Joined ends = Joined.over(transport, config, rig);
    ends.assertStreamWorks();
    var read = ends.near().readAsync(ByteBuffer.allocate(1));
    ByteBuffer source = ByteBuffer.allocate(MIB);
    var write = ends.near().writeAsync(source);
    var accept = ends.client().acceptAsync();
    ends.client().open();

    ends.near().setReadTimeout(Duration.ofMillis(20));
    ends.near().setWriteDeadline(Instant.EPOCH);
    ends.client().setAcceptDeadline(Instant.now().plusMillis(20));

    assertThat(failureOf(read)).hasMessage("read timed out after 20 ms");
    assertThat(failureOf(write))
        .isInstanceOfSatisfying(
            SocketTimeoutException.class,
            e -> assertThat(e.bytesTransferred).isPositive().isEqualTo(source.position()));
    assertThat(failureOf(accept)).isInstanceOf(SocketTimeoutException.class);
    assertThat(failureOf(ends.client().openAsync())).hasMessageContaining("not accepting");
  }

  @OnBothPumps
  void closingFailsPendingCallsAndPassesNoPartOffAsTheWhole(Transport transport) throws Exception {
    Joined ends = Joined.over(transport, rig);
    var read = ends.near().readAsync(ByteBuffer.allocate(1));
    var write = ends.near().writeAsync(ByteBuffer.allocate(MIB));
    var flush = ends.near().flushAsync();

    ends.near().close();

    assertThat(failureOf(read)).isInstanceOf(StreamResetException.class);
    assertThat(failureOf(write)).isInstanceOf(StreamResetException.class);
    assertThat(failureOf(flush)).isInstanceOf(StreamResetException.class);
    assertThat(failureOf(ends.near().flushAsync())).isInstanceOf(StreamResetException.class);
    assertThatThrownBy(ends.far().inputStream()::readAllBytes)
        .isInstanceOf(StreamResetException.class);
  }

  @OnBothPumps
  void theSessionsEndFailsPendingCallsAndLeavesReceivedBytesReadable(Transport transport)
      throws Exception {
    Joined ends = Joined.over(transport, rig);
    ends.far().outputStream().write(new byte[100]);
    ends.far().awaitDelivery();
    var read = ends.far().readAsync(ByteBuffer.allocate(1));
    var accept = ends.server().acceptAsync();

    ends.server().abort();
    ends.client().abort();

    assertThat(failureOf(read)).isInstanceOf(SessionClosedException.class);
    assertThat(failureOf(accept)).isInstanceOf(SessionClosedException.class);
    for (int i = 0; i < 100; i++) {
      assertThat(resultOf(ends.near().readAsync(ByteBuffer.allocate(1)))).isOne();
    }
  }

  @Test
  void aLoopOfCallsThatNeverWaitDoesNotOverflowTheStack() throws Exception {
    Joined ends = Joined.over(Transport.TCP_CHANNEL, rig);
    CompletableFuture<Void> done = new CompletableFuture<>();

    writeOneByOne(ends.near(), 100_000, done);

    resultOf(done);
    assertThat(ends.far().inputStream().readNBytes(100_000)).hasSize(100_000);
  }

  private static void writeOneByOne(Stream stream, int left, CompletableFuture<Void> done) {
    if (left == 0) {
      done.complete(null);
    } else {
      stream
          .writeAsync(ByteBuffer.allocate(1))
          .thenRun(() -> writeOneByOne(stream, left - 1, done));
    }
  }

  @Test
  void fiftyThousandCallsAtOnceTakeAHandfulOfThreads() throws Exception {
    int calls = 50_000;
    int threadsBefore = LibraryThreads.all().size();
    Joined ends =
        Joined.over(Transport.TCP_CHANNEL, Config.builder().maxStreams(calls + 1).build(), rig);
    List<CompletableFuture<Long>> answers = new ArrayList<>();
    List<CompletableFuture<Request>> requests = new ArrayList<>();
    for (long i = 0; i < calls; i++) {
      long number = i;
      requests.add(ends.server().acceptAsync().thenCompose(AsyncTest::receive));
      answers.add(ends.client().openAsync().thenCompose(stream -> call(stream, number)));
    }

    // None is answered until all have arrived.
    resultOf(CompletableFuture.allOf(requests.toArray(CompletableFuture<?>[]::new)));
    int threads = LibraryThreads.all().size() - threadsBefore;
    requests.forEach(request -> request.join().stream.writeAsync(request.join().bytes.flip()));

    for (int i = 0; i < calls; i++) {
      assertThat(resultOf(answers.get(i))).isEqualTo(i);
    }
    assertThat(threads).isLessThan(10 + Runtime.getRuntime().availableProcessors());
  }

  private record Request(Stream stream, ByteBuffer bytes) {}

  private static CompletableFuture<Request> receive(Stream stream) {
    ByteBuffer bytes = ByteBuffer.allocate(Long.BYTES);
    return fill(stream, bytes).thenApply(full -> new Request(stream, bytes));
  }

  private static CompletableFuture<Long> call(Stream stream, long number) {
    ByteBuffer bytes = ByteBuffer.allocate(Long.BYTES).putLong(number).flip();
    return stream
        .writeAsync(bytes)
        .thenCompose(count -> fill(stream, ByteBuffer.allocate(Long.BYTES)))
        .thenApply(answer -> answer.getLong(0));
  }

  private static CompletableFuture<ByteBuffer> fill(Stream stream, ByteBuffer bytes) {
    return bytes.hasRemaining()
        ? stream.readAsync(bytes).thenCompose(count -> fill(stream, bytes))
        : CompletableFuture.completedFuture(bytes);
  }
}
