package dev.plait.tests.blocking;

import static dev.plait.tests.blocking.AsyncTest.failureOf;
import static dev.plait.tests.blocking.AsyncTest.resultOf;
import static dev.plait.tests.contract.rig.Bytes.MIB;
import static dev.plait.tests.contract.rig.Bytes.random;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.tests.contract.rig.Call;
import dev.plait.tests.contract.rig.Rig;
import dev.plait.tests.contract.rig.Transport;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousByteChannel;
import java.nio.channels.AsynchronousCloseException;
import java.nio.channels.AsynchronousServerSocketChannel;
import java.nio.channels.AsynchronousSocketChannel;
import java.nio.channels.Channels;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.CompletionHandler;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The same calls on a stream's asynchronous channel and on the JDK's own. */
class AsynchronousChannelTest {
  enum Kind {
    SOCKET,
    STREAM
  }

  private static final CompletionHandler<Integer, CompletableFuture<Integer>> COMPLETE =
      new CompletionHandler<>() {
        @Override
        public void completed(Integer count, CompletableFuture<Integer> future) {
          future.complete(count);
        }

        @Override
        public void failed(Throwable failure, CompletableFuture<Integer> future) {
          future.completeExceptionally(failure);
        }
      };

  @RegisterExtension final Rig rig = new Rig();

  private AsynchronousByteChannel near;
  private AsynchronousByteChannel far;

  private void connect(Kind kind) throws Exception {
    if (kind == Kind.STREAM) {
      Joined ends = Joined.over(Transport.TCP_CHANNEL, rig);
      near = ends.near().asynchronousChannel();
      far = ends.far().asynchronousChannel();
      return;
    }
    try (AsynchronousServerSocketChannel listener = AsynchronousServerSocketChannel.open()) {
      listener.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
      AsynchronousSocketChannel dialled = rig.closeLater(AsynchronousSocketChannel.open());
      resultOf(dialled.connect(listener.getLocalAddress()));
      near = dialled;
      far = rig.closeLater(resultOf(listener.accept()));
    }
  }

  private static CompletableFuture<Integer> read(AsynchronousByteChannel channel, int room) {
    CompletableFuture<Integer> future = new CompletableFuture<>();
    channel.read(ByteBuffer.allocate(room), future, COMPLETE);
    return future;
  }

  @ParameterizedTest
  @EnumSource
  void theJdksStreamsCarryBytesOverIt(Kind kind) throws Exception {
    connect(kind);
    byte[] bytes = random(1, 2 * MIB);
    Call<byte[]> received = rig.call(Channels.newInputStream(far)::readAllBytes);

    try (OutputStream out = Channels.newOutputStream(near)) {
      out.write(bytes);
    }

    assertThat(received.get()).isEqualTo(bytes);
    assertThat(near.isOpen()).isFalse();
  }

  @ParameterizedTest
  @EnumSource
  void handlersGetCountsAndEmptyBuffersDoNotWait(Kind kind) throws Exception {
    connect(kind);
    assertThat(resultOf(read(far, 0))).isZero();
    assertThat(resultOf(near.write(ByteBuffer.allocate(0)))).isZero();
    CompletableFuture<Integer> read = read(far, 8);
    CompletableFuture<Integer> written = new CompletableFuture<>();

    near.write(ByteBuffer.allocate(3), written, COMPLETE);

    assertThat(resultOf(written)).isEqualTo(3);
    assertThat(resultOf(read)).isEqualTo(3);
    near.close();
    assertThat(resultOf(read(far, 8))).isEqualTo(-1);
  }

  @ParameterizedTest
  @EnumSource
  void aCloseFailsPendingAndLaterCallsEachInItsOwnWay(Kind kind) throws Exception {
    connect(kind);
    CompletableFuture<Integer> pending = read(near, 1);

    near.close();

    assertThat(failureOf(pending)).isExactlyInstanceOf(AsynchronousCloseException.class);
    assertThat(failureOf(read(near, 1))).isExactlyInstanceOf(ClosedChannelException.class);
    assertThatThrownBy(near.write(ByteBuffer.allocate(1))::get)
        .hasCauseExactlyInstanceOf(ClosedChannelException.class);
  }

  @ParameterizedTest
  @EnumSource
  void aReadCanBeCancelledAndMisuseThrowsAtOnce(Kind kind) throws Exception {
    connect(kind);
    assertThatThrownBy(() -> near.read(ByteBuffer.allocate(1).asReadOnlyBuffer()))
        .isInstanceOf(IllegalArgumentException.class);
    assertThatThrownBy(() -> near.read(ByteBuffer.allocate(1), null, null))
        .isInstanceOf(NullPointerException.class);

    Future<Integer> read = near.read(ByteBuffer.allocate(1));

    assertThat(read.cancel(false)).isTrue();
    assertThat(read.isCancelled()).isTrue();
  }
}
