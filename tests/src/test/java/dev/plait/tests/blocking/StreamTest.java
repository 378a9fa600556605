package dev.plait.tests.blocking;

import static dev.plait.tests.contract.rig.Bytes.KIB;
import static dev.plait.tests.contract.rig.Bytes.MIB;
import static dev.plait.tests.contract.rig.Bytes.WINDOW;
import static dev.plait.tests.contract.rig.Bytes.random;
import static dev.plait.tests.contract.rig.Bytes.text;
import static java.time.Duration.ofMillis;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.plait.Stream;
import dev.plait.config.Config;
import dev.plait.error.StreamClosedException;
import dev.plait.error.StreamResetException;
import dev.plait.tests.contract.rig.Await;
import dev.plait.tests.contract.rig.Call;
import dev.plait.tests.contract.rig.Rig;
import dev.plait.tests.contract.rig.Transport;
import java.io.BufferedOutputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A stream as a channel, as a pair of byte streams, and between threads. */
class StreamTest {
  @RegisterExtension final Rig rig = new Rig();

  @OnBothPumps
  void buffersOfEveryKindMoveOnlyTheirRemainingBytes(Transport transport) throws Exception {
    Joined ends = Joined.over(transport, rig);
    byte[] payload = random(1, 100 * KIB);
    ByteBuffer direct = ByteBuffer.allocateDirect(payload.length).put(payload);
    ByteBuffer readOnly = ByteBuffer.wrap(payload).asReadOnlyBuffer();
    ByteBuffer destination = ByteBuffer.allocateDirect(payload.length).position(10);
    Call<String> reader =
        rig.run(
                () -> {
                  while (destination.hasRemaining()) {
                    assertThat(ends.far().read(destination)).isPositive();
                  }
                })
            .blocked();

    assertThat(ends.near().write(direct.limit(50 * KIB).position(10))).isEqualTo(50 * KIB - 10);
    assertThat(ends.near().write(readOnly.position(50 * KIB))).isEqualTo(50 * KIB);

    reader.get();
    assertThat(direct.remaining() + readOnly.remaining()).isZero();
    assertThat(destination.position(10)).isEqualTo(ByteBuffer.wrap(payload).position(10));
    assertThatIllegalArgumentException().isThrownBy(() -> ends.far().read(readOnly.clear()));
  }

  @Test
  void theLastOfManyLargeWritesArrivesWithNoFurtherCall() throws Exception {
    Joined ends = Joined.over(Transport.TCP_CHANNEL, rig);
    byte[] piece = random(2, 64 * KIB);
    // Each count leaves a different number of pieces waiting to share a system call.
    for (int count = 100; count < 108; count++) {
      int pieces = count;
      Call<String> reader =
          rig.run(
              () -> {
                byte[] arrived = new byte[piece.length];
                for (int i = 0; i < pieces; i++) {
                  ends.far().inputStream().readNBytes(arrived, 0, arrived.length);
                  assertThat(ByteBuffer.wrap(arrived)).isEqualTo(ByteBuffer.wrap(piece));
                }
              });
      for (int i = 0; i < pieces; i++) {
        ends.near().outputStream().write(piece);
      }
      reader.get();
    }
  }

  @Test
  void oneWriteMayBeLargerThanAnyBuffer() throws Exception {
    Config roomy = Config.builder().initialWindow(4096 * KIB).limitInFlight(false).build();
    Joined ends = Joined.over(Transport.TCP_CHANNEL, roomy, rig);
    byte[] payload = random(3, 2048 * KIB);
    ends.near().session().ping();

    ends.near().outputStream().write(payload);

    assertThat(ByteBuffer.wrap(ends.far().inputStream().readNBytes(payload.length)))
        .isEqualTo(ByteBuffer.wrap(payload));
  }

  @Test
  void theViewsKeepTheContractsOfJavaIo() throws Exception {
    Joined ends = Joined.over(Transport.TCP_CHANNEL, rig);
    InputStream in = ends.far().inputStream();
    assertThat(in.read(new byte[0])).isZero();
    assertThat(ends.far().read(ByteBuffer.allocate(0))).isZero();
    assertThatThrownBy(() -> in.read(new byte[4], 2, 3))
        .isInstanceOf(IndexOutOfBoundsException.class);

    try (OutputStream out = ends.near().outputStream()) {
      out.write(0x1FF);
      out.write(text("abcd"), 1, 2);
    }

    assertThat(ends.near().isOpen()).isFalse();
    assertThatThrownBy(ends::readNear).isInstanceOf(ClosedChannelException.class);
    assertThat(in.read()).isEqualTo(0xFF);
    assertThat(in.readAllBytes()).isEqualTo(text("bc"));
    assertThat(in.read()).isEqualTo(-1);
    assertThat(ends.far().isOpen()).isTrue();
  }

  @Test
  void aFailureSurvivesTryWithResourcesAndShowsTheCallersStack() throws Exception {
    Joined ends = Joined.over(Transport.TCP_CHANNEL, rig);
    ends.far().reset(3);
    Await.until("the reset has arrived", () -> ends.near().failure().isPresent());

    Throwable failure =
        catchThrowable(
            () -> {
              try (OutputStream out = new BufferedOutputStream(ends.near().outputStream())) {
                out.write(1);
                out.flush();
              }
            });

    assertThat(failure).isInstanceOf(StreamResetException.class);
    assertThat(failure.getStackTrace())
        .anyMatch(frame -> frame.getClassName().equals(getClass().getName()));
    assertThat(catchThrowable(ends::readNear)).hasNoSuppressedExceptions();
  }

  @OnBothPumps
  void concurrentWritesDoNotInterleave(Transport transport) throws Exception {
    Joined ends = Joined.over(transport, rig);
    int[] lengths = {100, 20_000, 70_000, 300_000};
    int each = 10;
    for (int writer = 0; writer < lengths.length; writer++) {
      byte[] message = new byte[lengths[writer]];
      Arrays.fill(message, (byte) writer);
      rig.run(
          () -> {
            for (int i = 0; i < each; i++) {
              ends.near().write(ByteBuffer.wrap(message));
            }
          });
    }

    InputStream in = ends.far().inputStream();
    for (int i = 0; i < each * lengths.length; i++) {
      int writer = in.read();
      byte[] rest = new byte[lengths[writer] - 1];
      Arrays.fill(rest, (byte) writer);
      assertThat(in.readNBytes(rest.length)).isEqualTo(rest);
    }
  }

  @OnBothPumps
  void concurrentReadersGetEachByteOnceAndAllSeeTheEnd(Transport transport) throws Exception {
    Joined ends = Joined.over(transport, rig);
    List<Call<byte[]>> readers = new ArrayList<>();
    for (int i = 0; i < 3; i++) {
      readers.add(rig.call(ends.far().inputStream()::readAllBytes));
    }
    for (int value = 0; value < 256; value++) {
      ends.near().outputStream().write(value);
      ends.near().flush();
    }
    ends.near().close();

    ByteArrayOutputStream all = new ByteArrayOutputStream();
    readers.forEach(reader -> all.writeBytes(reader.get()));
    assertThat(all.toByteArray()).hasSize(256).doesNotHaveDuplicates();
  }

  @OnBothPumps
  void shuttingDownTheOutputUnderABlockedWriteResetsTheStream(Transport transport)
      throws Exception {
    Joined ends = Joined.over(transport, rig);
    Call<Integer> write = rig.call(() -> ends.near().write(ByteBuffer.allocate(8 * MIB)));
    Await.until("the window is full", () -> ends.far().available() == WINDOW);

    ends.near().shutdownOutput();

    assertThat(write.failure()).isInstanceOf(IOException.class);
    assertThatThrownBy(ends.far().inputStream()::readAllBytes)
        .isInstanceOf(StreamResetException.class);
  }

  @OnBothPumps
  void shuttingDownTheInputReachesABlockedRead(Transport transport) throws Exception {
    Joined ends = Joined.over(transport, rig);
    Call<Integer> read = rig.call(ends::readNear).blocked();
    ends.near().shutdownInput();
    assertThat(read.failure()).isInstanceOf(StreamClosedException.class);
  }

  @OnBothPumps
  void whenReadableCompletesForBytesTheEndOrAFailureAndNothingElse(Transport transport)
      throws Exception {
    Joined bytes = Joined.over(transport, rig);
    assertBecomesReadable(bytes.near(), () -> bytes.far().outputStream().write(1));
    Joined ended = Joined.over(transport, rig);
    assertBecomesReadable(ended.near(), ended.far()::shutdownOutput);
    Joined failed = Joined.over(transport, rig);
    assertBecomesReadable(failed.near(), failed.server()::abort);
    Joined closed = Joined.over(transport, rig);
    assertBecomesReadable(closed.near(), closed.near()::close);
  }

  private void assertBecomesReadable(Stream stream, Call.Action cause) throws Exception {
    AtomicInteger tasks = new AtomicInteger();
    Executor executor =
        task -> {
          tasks.incrementAndGet();
          rig.run(task::run);
        };
    CompletableFuture<Void> readable = stream.whenReadable(executor);
    stream.setReadTimeout(ofMillis(1));
    assertThat(tasks).hasValue(0);

    cause.run();

    assertThat(readable).succeedsWithin(Await.PATIENCE);
    assertThat(stream.whenReadable(executor)).succeedsWithin(Await.PATIENCE);
  }

  @Test
  void anExecutorThatRejectsFailsOnlyItsFuture() throws Exception {
    Joined ends = Joined.over(Transport.TCP_CHANNEL, rig);
    CompletableFuture<Void> readable =
        ends.far()
            .whenReadable(
                task -> {
                  throw new RejectedExecutionException("full");
                });

    ends.assertStreamWorks();

    assertThatThrownBy(readable::join).hasCauseInstanceOf(RejectedExecutionException.class);
  }
}
