package dev.plait.driver;

import static java.util.concurrent.CompletableFuture.runAsync;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.plait.Session;
import dev.plait.Stream;
import dev.plait.config.Config;
import dev.plait.engine.Engine;
import dev.plait.transport.Transports;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.condition.JRE;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Callers use the socket themselves, and the session does not depend on their going on. */
@Timeout(30)
class ShortCutTest {
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private WatchedTransport socket;
  private SessionDriver<StreamDriver> session;
  private StreamDriver echoed;
  private Session peer;

  @BeforeEach
  void connectToAnEcho() throws IOException {
    // So that no keep-alive comes to the rescue.
    Config config = Config.builder().keepAliveInterval(Duration.ZERO).build();
    try (ServerSocketChannel listener = ServerSocketChannel.open()) {
      listener.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
      socket = new WatchedTransport(Transports.of(SocketChannel.open(listener.getLocalAddress())));
      session = new SessionDriver<>(socket, config, true, stream -> stream);
      peer = Session.server(listener.accept(), config);
    }
    echoed = session.open(0);
    Stream far = peer.accept();
    var unused = threads.submit(() -> far.inputStream().transferTo(far.outputStream()));
  }

  @AfterEach
  void end() {
    session.abort();
    peer.abort();
    threads.shutdown();
  }

  private void echo() throws IOException {
    echoed.write(ByteBuffer.allocate(1));
    assertThat(echoed.read(ByteBuffer.allocate(1))).isOne();
  }

  private void callUntilThisThreadReadsTheSocket() throws IOException {
    socket.readers.clear();
    while (!socket.readers.contains(Thread.currentThread())) {
      echo();
    }
  }

  @Test
  void aLoneCallerWritesAndReadsTheSocketItself() throws IOException {
    callUntilThisThreadReadsTheSocket();

    while (!socket.writers.contains(Thread.currentThread())) {
      echo();
    }
    assertThat(socket.readers).contains(Thread.currentThread());
  }

  @Test
  void whenItStopsCallingInputIsStillRead() throws IOException {
    for (int i = 0; i < 50; i++) {
      CompletableFuture<StreamDriver> accepted = session.acceptAsync();
      callUntilThisThreadReadsTheSocket();

      long id = peer.open().id();

      assertThat(accepted).succeedsWithin(Duration.ofSeconds(20)).returns(id, StreamDriver::id);
    }
  }

  @Test
  void aCallbackThreadReadsTheSocketTooAndMayThenBlock() throws IOException {
    CompletableFuture<Void> stuck = new CompletableFuture<>();
    CompletableFuture<Void> release = new CompletableFuture<>();
    CompletableFuture<StreamDriver> accepted = session.acceptAsync();
    echoUntilACallbackHasRead(
        () -> {
          stuck.complete(null);
          release.join();
        });
    stuck.join();

    long id = peer.open().id();

    assertThat(accepted.join().id()).isEqualTo(id);
    release.complete(null);
  }

  private void echoUntilACallbackHasRead(Runnable then) {
    var unused =
        echoed
            .writeAsync(ByteBuffer.allocate(1))
            .thenCompose(count -> echoed.readAsync(ByteBuffer.allocate(1)))
            .thenRun(
                () -> {
                  Thread thread = Thread.currentThread();
                  if (thread.getName().equals("plait-callback")
                      && socket.readers.contains(thread)) {
                    then.run();
                  } else {
                    echoUntilACallbackHasRead(then);
                  }
                });
  }

  /** Virtual threads get a deputy from JDK 24 on, and CI runs this on JDK 25. */
  @Test
  @EnabledForJreRange(min = JRE.JAVA_24)
  void aCrowdOfVirtualThreadsGetsADeputyThatLeavesWithThem() throws Exception {
    ExecutorService crowd =
        (ExecutorService) Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null);
    Supplier<Optional<Thread>> deputy =
        () ->
            socket.readers.stream().filter(each -> each.getName().equals("plait-deputy")).findAny();
    List<Callable<Void>> callers = new ArrayList<>();
    for (int i = 0; i < 8; i++) {
      StreamDriver near = session.open(0);
      Stream far = peer.accept();
      var unused = threads.submit(() -> far.inputStream().transferTo(far.outputStream()));
      callers.add(
          () -> {
            while (deputy.get().isEmpty()) {
              near.write(ByteBuffer.allocate(1));
              assertThat(near.read(ByteBuffer.allocate(1))).isOne();
            }
            return null;
          });
    }

    for (Future<Void> caller : crowd.invokeAll(callers)) {
      caller.get();
    }

    deputy.get().orElseThrow().join();
    echo();
  }

  @Test
  void whenItStopsWritingNothingIsLeftUnsent() throws Exception {
    byte[] block = new byte[64 * 1024];
    StreamDriver near = session.open(0);
    Stream far = peer.accept();
    for (int blocks = 1; blocks < 50; blocks++) {
      int length = blocks * block.length;
      Future<byte[]> received = threads.submit(() -> far.inputStream().readNBytes(length));

      for (int i = 0; i < blocks; i++) {
        near.write(ByteBuffer.wrap(block));
      }

      assertThat(received.get()).hasSize(length);
    }
  }

  @Test
  void itsInterruptDoesNotReachTheSocket() throws IOException {
    callUntilThisThreadReadsTheSocket();

    Thread.currentThread().interrupt();
    echoed.write(ByteBuffer.wrap(new byte[] {9}));
    assertThat(Thread.interrupted()).isTrue();

    assertThat(echoed.read(ByteBuffer.allocate(1))).isOne();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void anErrorAtTheSocketEndsTheSessionWhoeverMeetsIt(boolean reading) throws IOException {
    Error error = new OutOfMemoryError("Cannot reserve direct buffer memory");
    CompletableFuture<StreamDriver> accepted = session.acceptAsync();
    callUntilThisThreadReadsTheSocket();

    socket.readFailure = reading ? error : null;
    socket.writeFailure = reading ? null : error;
    Throwable failure = catchThrowable(this::echo);

    assertThat(failure == error ? failure : failure.getCause()).isSameAs(error);
    assertThat(catchThrowable(accepted::join)).hasRootCause(error);
    assertThat(session.whenClosed().join()).cause().isSameAs(error);
    assertThat(socket.selectable().isOpen()).isFalse();
  }

  @Test
  void questionsNeverTouchTheSocket() {
    socket.writers.clear();
    CompletableFuture<Void> traffic =
        runAsync(
            () -> {
              for (int i = 0; i < 2000; i++) {
                assertThat(catchThrowable(this::echo)).isNull();
              }
            },
            threads);

    while (!traffic.isDone()) {
      assertThat(session.closeCause()).isEmpty();
      assertThat(session.askNow(Engine::stats).streamCount()).isOne();
      assertThat(echoed.available()).isLessThan(2);
    }

    traffic.join();
    assertThat(socket.readers).isNotEmpty().doesNotContain(Thread.currentThread());
    assertThat(socket.writers).isNotEmpty().doesNotContain(Thread.currentThread());
  }
}
