package dev.plait.tests.blocking;

import static dev.plait.tests.blocking.AsyncTest.failureOf;
import static dev.plait.tests.blocking.AsyncTest.resultOf;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.plait.Session;
import dev.plait.config.Config;
import dev.plait.error.ConnectionLostException;
import dev.plait.tests.contract.rig.Await;
import dev.plait.tests.contract.rig.Call;
import dev.plait.tests.contract.rig.LibraryThreads;
import dev.plait.tests.contract.rig.Rig;
import dev.plait.tests.contract.rig.Sockets;
import dev.plait.tests.contract.rig.Tls;
import dev.plait.tests.contract.rig.Transport;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.StandardSocketOptions;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The threads that sessions share: how many, whose, and what happens when one fails. */
class SharedThreadsTest {
  @RegisterExtension final Rig rig = new Rig();

  private final Set<Thread> before = LibraryThreads.platform();

  private List<Thread> started() {
    return LibraryThreads.platform().stream().filter(thread -> !before.contains(thread)).toList();
  }

  private static void useFutures(Joined ends) throws Exception {
    CompletableFuture<Integer> read = ends.far().readAsync(ByteBuffer.allocate(1));
    ends.near().outputStream().write(1);
    assertThat(resultOf(read)).isOne();
  }

  @Test
  void sessionsOnSocketsWithChannelsAndHandshakesThatStallTakeNoThread() throws Exception {
    Config encrypted = Config.builder().encryption(Tls.SECRET).build();
    List<Joined> all = new ArrayList<>();
    for (int i = 0; i < 100; i++) {
      Sockets sockets = Sockets.tcp();
      all.add(
          Joined.of(
              Session.client(sockets.near().socket()),
              Session.server(sockets.far().socket()),
              rig));
      Sockets silent = Sockets.tcp();
      rig.closeLater(silent.near());
      rig.abortLater(Session.server(silent.far(), encrypted));
    }

    for (Joined ends : all) {
      ends.assertStreamWorks();
    }
    assertThat(started()).hasSizeLessThan(20);
  }

  @OnBothPumps
  void theyInheritNothingFromTheFirstCaller(Transport transport) throws Exception {
    ThreadGroup job = new ThreadGroup("job");
    ClassLoader plugIn = rig.closeLater(new URLClassLoader(new URL[0]));
    InheritableThreadLocal<String> tenant = new InheritableThreadLocal<>();
    Joined ends =
        rig.call(
                task -> new Thread(job, task),
                () -> {
                  Thread.currentThread().setContextClassLoader(plugIn);
                  tenant.set("first");
                  return Joined.over(transport, rig);
                })
            .get();
    var seen = ends.far().readAsync(ByteBuffer.allocate(1)).thenApply(count -> tenant.get());
    ends.near().outputStream().write(1);

    assertThat(resultOf(seen)).isNull();
    assertThat(started())
        .isNotEmpty()
        .allMatch(Thread::isDaemon)
        .noneMatch(thread -> thread.getThreadGroup() == job)
        .noneMatch(thread -> thread.getContextClassLoader() == plugIn);
  }

  @Test
  void theyClearAnInterruptAndGoOn() throws Exception {
    Joined ends =
        Joined.over(Transport.TCP_CHANNEL, Config.builder().encryption(Tls.SECRET).build(), rig);
    useFutures(ends);

    started().forEach(Thread::interrupt);

    // A thread whose flag stays set cannot sleep, and spins.
    Await.until("no flag is set", () -> started().stream().noneMatch(Thread::isInterrupted));
    ends.assertStreamWorks();
    useFutures(ends);
  }

  @OnBothPumps
  void aProgramsFactoryMakesThemAllAndTheyEndWithTheLastSession(Transport transport)
      throws Exception {
    List<Thread> made = new CopyOnWriteArrayList<>();
    ThreadFactory factory =
        task -> {
          Thread thread = new Thread(task, "mine");
          made.add(thread);
          return thread;
        };
    Config config = Config.builder().threadFactory(factory).encryption(Tls.SECRET).build();
    Joined ends = Joined.over(transport, config, rig);
    useFutures(ends);
    assertThat(started()).isEmpty();
    assertThat(made).isNotEmpty().allMatch(thread -> thread.getName().equals("mine"));

    ends.client().close();
    ends.server().close();

    Await.until("they have ended", () -> made.stream().noneMatch(Thread::isAlive));
  }

  /** However few threads can start, a session works whole or fails whole. */
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aThreadThatCannotStartLeavesNothingHalfAlive(boolean blocking) throws Exception {
    Error noThread = new OutOfMemoryError("unable to create native thread");
    for (int allowed = 0; ; allowed++) {
      List<Thread> made = new CopyOnWriteArrayList<>();
      Config config = Config.builder().threadFactory(rationed(allowed, noThread, made)).build();
      Sockets sockets = Sockets.tcp();
      List<Session> session = new ArrayList<>();
      Throwable failure =
          catchThrowable(
              () ->
                  session.add(
                      blocking
                          ? Session.client(
                              sockets.near().socket().getInputStream(),
                              sockets.near().socket().getOutputStream(),
                              config)
                          : Session.client(sockets.near(), config)));
      if (failure == null) {
        Joined ends = Joined.of(Session.server(sockets.far()), session.get(0), rig);
        useFutures(ends);
        session.get(0).close();
      } else {
        rig.closeLater(sockets.far());
        assertThat(failure).isInstanceOf(IOException.class).cause().isSameAs(noThread);
      }
      Await.until("the socket is closed", () -> !sockets.near().isOpen());
      Await.until("the threads have ended", () -> made.stream().noneMatch(Thread::isAlive));
      if (failure == null) {
        assertThat(allowed).isEqualTo(blocking ? 4 : 2);
        return;
      }
    }
  }

  private static ThreadFactory rationed(int allowed, Error failure, List<Thread> made) {
    AtomicInteger left = new AtomicInteger(allowed);
    return task -> {
      Thread thread =
          new Thread(task) {
            @Override
            public synchronized void start() {
              if (left.getAndDecrement() <= 0) {
                throw failure;
              }
              super.start();
            }
          };
      made.add(thread);
      return thread;
    };
  }

  @Test
  void anErrorInTheConnectionFailsEveryWaiterWithIt() throws Exception {
    Error error = new OutOfMemoryError("Cannot reserve direct buffer memory");
    CompletableFuture<Void> now = new CompletableFuture<>();
    InputStream failing =
        new InputStream() {
          @Override
          public int read(byte[] bytes, int offset, int length) {
            return read();
          }

          @Override
          public int read() {
            now.join();
            throw error;
          }
        };
    Joined other = Joined.over(Transport.TCP_CHANNEL, rig);
    Session session = rig.abortLater(Session.client(failing, OutputStream.nullOutputStream()));
    Call<Integer> reader = rig.call(session.open().inputStream()::read).blocked();
    var accept = session.acceptAsync();

    now.complete(null);

    assertThat(reader.failure()).isInstanceOf(ConnectionLostException.class).hasRootCause(error);
    assertThat(failureOf(accept)).hasRootCause(error);
    assertThat(resultOf(session.whenClosed())).hasRootCause(error);
    other.assertStreamWorks();
  }

  @Test
  void aSocketThatWouldLingerInItsCloseHoldsUpNoIoThread() throws Exception {
    Sockets sockets = Sockets.tcp();
    rig.closeLater(sockets.far());
    sockets.near().setOption(StandardSocketOptions.SO_LINGER, 600).configureBlocking(false);
    while (sockets.near().write(ByteBuffer.allocate(64 * 1024)) > 0) {
      // The peer never reads, so these bytes stay unsent.
    }
    Session session = Session.client(sockets.near());

    rig.run(session::abort).get();

    assertThat(session.whenClosed()).isDone();
  }

  @Test
  void aChannelThatTheProgramClosesFailsOnlyItsSession() throws Exception {
    Config config = Config.builder().keepAliveInterval(Duration.ofMillis(100)).build();
    Joined other = Joined.over(Transport.TCP_CHANNEL, rig);
    Sockets sockets = Sockets.tcp();
    Joined ends =
        Joined.of(Session.client(sockets.near(), config), Session.server(sockets.far()), rig);

    sockets.near().close();

    assertThat(resultOf(ends.client().whenClosed()))
        .hasCauseInstanceOf(ClosedChannelException.class);
    other.assertStreamWorks();
  }
}
