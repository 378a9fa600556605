package dev.plait.tests.pool;

import static dev.plait.tests.pool.EchoServer.at;
import static dev.plait.tests.pool.Load.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.plait.Session;
import dev.plait.SessionPool;
import dev.plait.Stream;
import dev.plait.config.Config;
import dev.plait.config.Protocol;
import dev.plait.error.NoSessionException;
import dev.plait.error.SessionClosedException;
import dev.plait.error.StreamRefusedException;
import dev.plait.error.StreamResetException;
import dev.plait.netty.SessionHandler;
import dev.plait.netty.SessionHandlerPool;
import dev.plait.pool.PoolConfig;
import dev.plait.tests.pool.PoolKind.Call;
import dev.plait.tests.pool.PoolKind.TestPool;
import io.netty.bootstrap.Bootstrap;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Future;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Both drivers' pools on real sockets. The policy has its own tests, on a simulated clock. */
class SessionPoolTest {
  private static final Config PLAIN = Config.defaults();
  private static final byte[] HELLO = {1, 2, 3};

  private static PoolConfig.Builder size(int size) {
    return PoolConfig.builder().size(size).minBackoff(Duration.ofMillis(10));
  }

  private static void assertEchoes(TestPool pool) throws IOException {
    assertThat(pool.open().echo(HELLO)).isEqualTo(HELLO);
  }

  /** Holds a port without listening, so that it refuses and no other program can take it. */
  private static Socket closedPort() throws IOException {
    Socket socket = new Socket();
    socket.bind(at(0));
    return socket;
  }

  @ParameterizedTest
  @EnumSource
  void spreadsLoadOverServersAndShrinksWhenIdle(PoolKind kind) throws Exception {
    Config smux = Config.builder().protocol(Protocol.SMUX2).build();
    PoolConfig.Builder config = size(2).idleTimeout(Duration.ofMillis(50));
    try (EchoServer a = new EchoServer(0, smux);
        EchoServer b = new EchoServer(0, smux);
        TestPool pool = kind.create(smux, config, a.address(), b.address());
        Load load = new Load(pool)) {
      eventually("both are used", () -> !a.sessions.isEmpty() && !b.sessions.isEmpty());
      load.awaitReplies(50);
      load.finish();
      assertThat(load.errors).isEmpty();
      assertThat(pool.stats().streamsOpened()).isGreaterThan(50);

      eventually("it shrinks", () -> pool.stats().sessionCount() == 0);
      a.sessions.get(0).whenClosed().get();
      assertEchoes(pool);
    }
  }

  @ParameterizedTest
  @EnumSource
  void noOpenFailsWhileSessionsRunOutOfIds(PoolKind kind) throws Exception {
    Config nearTheEnd = Config.builder().firstStreamId(0xFFFF_FFFFL - 40).build();
    try (EchoServer server = new EchoServer(0, PLAIN);
        TestPool pool = kind.create(nearTheEnd, size(1), server.address());
        Load load = new Load(pool)) {
      load.awaitReplies(120);
      load.finish();
      assertThat(load.errors).isEmpty();
      assertThat(server.sessions).hasSizeGreaterThan(5);
    }
  }

  @ParameterizedTest
  @EnumSource
  void aServerThatDrainsLosesNoRequest(PoolKind kind) throws Exception {
    try (EchoServer a = new EchoServer(0, PLAIN);
        EchoServer b = new EchoServer(0, PLAIN);
        TestPool pool = kind.create(PLAIN, size(1), a.address(), b.address());
        Load load = new Load(pool)) {
      load.awaitReplies(50);
      a.drain();
      load.awaitReplies(50);
      load.finish();
      assertThat(load.errors).isEmpty();
      assertThat(b.sessions).isNotEmpty();
    }
  }

  @ParameterizedTest
  @EnumSource
  void aStreamOnALostSessionFailsAndIsNotSentAgain(PoolKind kind) throws Exception {
    try (EchoServer server = new EchoServer(0, PLAIN);
        TestPool pool = kind.create(PLAIN, size(1), server.address())) {
      Call doomed = pool.open();
      Object first = pool.session();
      eventually("the server knows it", () -> !server.sessions.isEmpty());
      server.sessions.get(0).abort();
      assertThatThrownBy(() -> doomed.echo(HELLO)).isInstanceOf(SessionClosedException.class);

      assertEchoes(pool);
      assertThat(pool.session()).isNotSameAs(first);
      assertThat(server.sessions.get(1).stats().streamsAccepted()).isEqualTo(1);
    }
  }

  @ParameterizedTest
  @EnumSource
  void passesOverServersThatRefuseOrNeverAnswer(PoolKind kind) throws Exception {
    try (Socket closed = closedPort();
        ServerSocket mute = new ServerSocket(0, 5, at(0).getAddress());
        EchoServer server = new EchoServer(0, PLAIN)) {
      InetSocketAddress[] all = {
        at(closed.getLocalPort()), at(mute.getLocalPort()), server.address()
      };
      try (TestPool pool = kind.create(PLAIN, size(1).dialTimeout(Duration.ZERO), all)) {
        assertEchoes(pool);
      }
      try (Socket abandoned = mute.accept()) {
        assertThat(abandoned.getInputStream().readAllBytes())
            .as("a ping, then the end")
            .isNotEmpty();
      }
    }
  }

  @ParameterizedTest
  @EnumSource
  void withEveryServerDownAnOpenNamesEach(PoolKind kind) throws Exception {
    PoolConfig.Builder hasty = size(1).openTimeout(Duration.ofMillis(50));
    try (Socket a = closedPort();
        Socket b = closedPort();
        TestPool pool = kind.create(PLAIN, hasty, at(a.getLocalPort()), at(b.getLocalPort()))) {
      while (pool.stats().failures().size() < 2) {
        assertThatThrownBy(pool::open).isInstanceOf(NoSessionException.class);
      }
      assertThatThrownBy(pool::open)
          .isInstanceOf(NoSessionException.class)
          .hasMessageContainingAll(
              "127.0.0.1:" + a.getLocalPort() + ": Connection refused",
              "127.0.0.1:" + b.getLocalPort() + ": Connection refused");
    }
  }

  @ParameterizedTest
  @EnumSource
  void drainLetsStreamsFinishAndCloseDoesNot(PoolKind kind) throws Exception {
    try (EchoServer server = new EchoServer(0, PLAIN)) {
      TestPool pool = kind.create(PLAIN, size(1), server.address());
      Call finishing = pool.open();
      Call left = pool.open();
      Future<?> drained = pool.drain();
      assertThatThrownBy(pool::open).isInstanceOf(StreamRefusedException.class);
      assertThat(finishing.echo(HELLO)).isEqualTo(HELLO);
      assertThat(drained).isNotDone();

      pool.close();
      drained.get();
      assertThatThrownBy(() -> left.echo(HELLO)).isInstanceOf(SessionClosedException.class);
      assertThatThrownBy(pool::open).hasMessage("the pool is closed");
    }
  }

  @ParameterizedTest
  @EnumSource
  void takesSessionsFromADialer(PoolKind kind) throws Exception {
    try (EchoServer server = new EchoServer(0, PLAIN)) {
      SessionHandlerPool.Dialer netty =
          () -> {
            SessionHandler session = SessionHandler.client(PLAIN);
            PoolKind.bootstrap().handler(session).connect(server.address());
            return PoolKind.LOOPS.next().newSucceededFuture(session);
          };
      PoolConfig config = PoolConfig.defaults();
      try (TestPool pool =
          kind == PoolKind.NETTY
              ? new PoolKind.Netty(SessionHandlerPool.of(PoolKind.LOOPS.next(), netty, config))
              : new PoolKind.Blocking(
                  SessionPool.of(() -> Session.connect(server.address()), config))) {
        assertEchoes(pool);
      }
    }
  }

  @ParameterizedTest
  @EnumSource
  void anAgentDialsUnaskedServesItsHubAndComesBack(PoolKind kind) throws Exception {
    try (EchoServer hub = new EchoServer(0, PLAIN);
        TestPool agent = kind.agent(hub.address())) {
      for (int i = 0; i < 2; i++) {
        int count = i + 1;
        eventually("it dials", () -> hub.sessions.size() == count);
        Session session = hub.sessions.get(i);
        try (Stream stream = session.open()) {
          stream.outputStream().write(HELLO);
          assertThat(stream.inputStream().readNBytes(HELLO.length)).isEqualTo(HELLO);
        }
        // The second is left to the agent, whose close would report a FIN that an abort cut off.
        if (i == 0) {
          session.abort();
        }
      }
      assertThat(agent.stats().streamsOpened()).isZero();
    }
  }

  @ParameterizedTest
  @EnumSource
  void aServersStreamThatNobodyTakesFailsAndDoesNotHoldUpADrain(PoolKind kind) throws Exception {
    try (EchoServer server = new EchoServer(0, PLAIN);
        TestPool pool = kind.create(PLAIN, size(1), server.address())) {
      assertEchoes(pool);
      try (Stream unwanted = server.sessions.get(0).open()) {
        assertThatThrownBy(unwanted.inputStream()::read)
            .isInstanceOfAny(StreamResetException.class, StreamRefusedException.class);
      }
      pool.drain().get();
    }
  }

  @Test
  void aStreamThatInboundThrowsOnIsResetAndTheNextIsServed() throws Exception {
    RuntimeException bug = new IllegalStateException("a bug in the program");
    CompletableFuture<Throwable> reported = new CompletableFuture<>();
    Consumer<Stream> inbound =
        stream -> {
          if (!reported.isDone()) {
            Thread.currentThread().setUncaughtExceptionHandler((thread, e) -> reported.complete(e));
            throw bug;
          }
          stream.close();
        };
    try (EchoServer hub = new EchoServer(0, PLAIN);
        SessionPool pool =
            SessionPool.of(List.of(hub.address()), PLAIN, size(1).build(), inbound)) {
      pool.session();
      eventually("the hub knows it", () -> !hub.sessions.isEmpty());
      try (Stream first = hub.sessions.get(0).open();
          Stream second = hub.sessions.get(0).open()) {
        assertThatThrownBy(first.inputStream()::read).isInstanceOf(StreamResetException.class);
        assertThat(second.inputStream().read()).isEqualTo(-1);
      }
      assertThat(reported.get()).isSameAs(bug);
    }
  }

  @Test
  void followsANameThatMoves() throws Exception {
    try (EchoServer before = new EchoServer(0, PLAIN);
        EchoServer after = new EchoServer(0, PLAIN)) {
      MovingName name = new MovingName(before.address());
      List<InetSocketAddress> service = List.of(InetSocketAddress.createUnresolved("localhost", 0));
      Bootstrap bootstrap = PoolKind.bootstrap().resolver(name);
      try (TestPool pool =
          new PoolKind.Netty(SessionHandlerPool.of(bootstrap, service, PLAIN, size(1).build()))) {
        assertEchoes(pool);
        name.address = after.address();
        before.drain();
        assertEchoes(pool);
        assertThat(after.sessions).hasSize(1);
      }
    }
  }

  @Test
  void anInterruptEndsTheWaitAndClosingInterruptsTheDialer() throws Exception {
    CountDownLatch stopped = new CountDownLatch(1);
    SessionPool.Dialer stuck =
        () -> {
          try {
            new CountDownLatch(1).await();
          } catch (InterruptedException e) {
            stopped.countDown();
          }
          throw new InterruptedIOException();
        };
    try (SessionPool pool = SessionPool.of(stuck, PoolConfig.defaults())) {
      Thread.currentThread().interrupt();
      assertThatThrownBy(pool::open).isExactlyInstanceOf(InterruptedIOException.class);
      assertThat(Thread.interrupted()).isTrue();
    }
    stopped.await();
  }
}
