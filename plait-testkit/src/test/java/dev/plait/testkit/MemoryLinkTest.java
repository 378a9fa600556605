package dev.plait.testkit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.InterruptedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.ClosedChannelException;
import java.time.Duration;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class MemoryLinkTest {
  static <T> Future<T> inBackground(Callable<T> task) {
    FutureTask<T> future = new FutureTask<>(task);
    new Thread(future).start();
    return future;
  }

  static Stream<Link> links() {
    return Stream.of(
        Link.pipe(1024), Link.GBIT_LAN, Link.FAR.withSocketBuffer(0), Link.UNCONSTRAINED);
  }

  @ParameterizedTest
  @MethodSource("links")
  void carriesMoreThanItHolds(Link description) throws Exception {
    byte[] data = new byte[500_000];
    new Random(1).nextBytes(data);
    try (MemoryLink link = MemoryLink.of(description)) {
      Future<Integer> written =
          inBackground(
              () -> {
                try (LinkEnd end = link.client()) {
                  return end.write(ByteBuffer.wrap(data));
                }
              });
      assertThat(Channels.newInputStream(link.server()).readAllBytes()).isEqualTo(data);
      assertThat(written.get()).isEqualTo(data.length);
    }
  }

  @Test
  void neverDeliversEarly() throws Exception {
    try (MemoryLink link = MemoryLink.of(Link.SLOW)) {
      long start = System.nanoTime();
      link.client().write(ByteBuffer.allocate(1));
      assertThat(link.server().read(ByteBuffer.allocate(8))).isOne();
      assertThat(Duration.ofNanos(System.nanoTime() - start)).isGreaterThan(Duration.ofMillis(25));
    }
  }

  @Test
  void closeEndsBlockedCalls() throws Exception {
    MemoryLink link = MemoryLink.of(Link.pipe(1));
    Future<Integer> read = inBackground(() -> link.client().read(ByteBuffer.allocate(1)));
    Future<Integer> write = inBackground(() -> link.client().write(ByteBuffer.allocate(9)));
    link.server().read(ByteBuffer.allocate(1));
    link.client().close();
    assertThatThrownBy(read::get).hasCauseInstanceOf(ClosedChannelException.class);
    assertThatThrownBy(write::get).hasCauseInstanceOf(ClosedChannelException.class);
    assertThatIOException().isThrownBy(() -> link.server().write(ByteBuffer.allocate(1)));
  }

  @Test
  void anInterruptLeavesTheEndOpen() throws Exception {
    try (MemoryLink link = MemoryLink.of(Link.pipe(8))) {
      Thread.currentThread().interrupt();
      assertThatThrownBy(() -> link.client().read(ByteBuffer.allocate(1)))
          .isInstanceOf(InterruptedIOException.class);
      assertThat(Thread.interrupted()).isTrue();
      link.server().write(ByteBuffer.allocate(1));
      assertThat(link.client().read(ByteBuffer.allocate(1))).isOne();
    }
  }
}
