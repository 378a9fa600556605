package dev.plait.tests.blocking;

import static dev.plait.tests.blocking.AsyncTest.failureOf;
import static dev.plait.tests.contract.rig.Bytes.MIB;
import static dev.plait.tests.contract.rig.Bytes.random;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.Stream;
import dev.plait.config.Config;
import dev.plait.tests.contract.rig.Await;
import dev.plait.tests.contract.rig.Call;
import dev.plait.tests.contract.rig.Rig;
import dev.plait.tests.contract.rig.Tls;
import dev.plait.tests.contract.rig.Transport;
import java.nio.ByteBuffer;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.condition.JRE;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Virtual threads and arenas, which JDK 17 does not have. CI runs these on JDK 25. */
@EnabledForJreRange(min = JRE.JAVA_22)
class NewerJdkTest {
  @RegisterExtension final Rig rig = new Rig();

  /** Virtual callers are caught in the middle of their calls, at the lock among other places. */
  @ParameterizedTest
  @CsvSource({"TCP_CHANNEL, false", "TCP_CHANNEL, true", "SOCKET, false"})
  void aSessionGoesOnWhileVirtualThreadsHogEveryCarrier(Transport transport, boolean encrypted)
      throws Exception {
    Config config = encrypted ? Config.builder().encryption(Tls.SECRET).build() : Config.defaults();
    Joined ends = Joined.over(transport, config, rig);
    ThreadFactory virtual = Callers.VIRTUAL.threads();
    AtomicBoolean over = new AtomicBoolean();
    rig.closeLater(() -> over.set(true));
    for (int i = 0; i < 8; i++) {
      Joined pair =
          new Joined(ends.client(), ends.server(), ends.client().open(), ends.server().accept());
      rig.run(
          virtual,
          () -> {
            while (!over.get()) {
              pair.assertStreamWorks();
            }
          });
    }

    for (int round = 0; round < 10; round++) {
      AtomicBoolean hogging = hogCarriers(virtual);
      rig.run(ends::assertStreamWorks).get();
      rig.call(ends.client()::ping).get();
      hogging.set(false);
      rig.run(virtual, ends::assertStreamWorks).get();
    }
    over.set(true);
  }

  private AtomicBoolean hogCarriers(ThreadFactory virtual) {
    AtomicBoolean hogging = new AtomicBoolean(true);
    rig.closeLater(() -> hogging.set(false));
    AtomicInteger running = new AtomicInteger();
    int carriers = Runtime.getRuntime().availableProcessors();
    for (int i = 0; i < carriers; i++) {
      rig.run(
          virtual,
          () -> {
            running.incrementAndGet();
            while (hogging.get()) {
              Thread.onSpinWait();
            }
          });
    }
    Await.until("every carrier is taken", () -> running.get() == carriers);
    return hogging;
  }

  @OnBothPumps
  void buffersMayBeConfinedToTheirThreads(Transport transport) throws Exception {
    Joined ends = Joined.over(transport, rig);
    byte[] bytes = random(1, 2 * MIB);
    Call<byte[]> received = rig.call(() -> readConfined(ends.far(), bytes.length)).blocked();

    try (AutoCloseable arena = confinedArena()) {
      ends.near().write(allocate(arena, bytes.length).put(bytes).flip());
    }

    assertThat(received.get()).isEqualTo(bytes);
  }

  private static byte[] readConfined(Stream stream, int length) throws Exception {
    try (AutoCloseable arena = confinedArena()) {
      ByteBuffer buffer = allocate(arena, length);
      while (buffer.hasRemaining()) {
        assertThat(stream.read(buffer)).isPositive();
      }
      byte[] bytes = new byte[length];
      buffer.flip().get(bytes);
      return bytes;
    }
  }

  @OnBothPumps
  void aBufferThatCannotBeUsedFailsOnlyItsCall(Transport transport) throws Exception {
    Joined ends = Joined.over(transport, rig);
    ByteBuffer buffer;
    try (AutoCloseable arena = confinedArena()) {
      buffer = allocate(arena, 8);
      var onAnotherThread = ends.far().readAsync(buffer);
      ends.near().outputStream().write(7);
      assertThat(failureOf(onAnotherThread).toString()).contains("WrongThreadException");
    }

    assertThatThrownBy(() -> ends.near().write(buffer)).isInstanceOf(IllegalStateException.class);

    assertThat(ends.far().inputStream().read()).isEqualTo(7);
    ends.assertStreamWorks();
  }

  private static AutoCloseable confinedArena() throws ReflectiveOperationException {
    return (AutoCloseable)
        Class.forName("java.lang.foreign.Arena").getMethod("ofConfined").invoke(null);
  }

  private static ByteBuffer allocate(Object arena, long size) throws ReflectiveOperationException {
    Object segment =
        Class.forName("java.lang.foreign.Arena")
            .getMethod("allocate", long.class)
            .invoke(arena, size);
    return (ByteBuffer)
        Class.forName("java.lang.foreign.MemorySegment").getMethod("asByteBuffer").invoke(segment);
  }
}
