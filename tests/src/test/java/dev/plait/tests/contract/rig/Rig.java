package dev.plait.tests.contract.rig;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.Session;
import dev.plait.config.Config;
import dev.plait.engine.SessionStats;
import dev.plait.error.SessionClosedException;
import dev.plait.testkit.RawFrame;
import dev.plait.testkit.ScriptedPeer;
import dev.plait.tests.driver.Role;
import dev.plait.tests.driver.TestSession;
import dev.plait.tests.driver.TestStream;
import java.io.IOException;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * Starts a test's sessions and threads. Afterwards it closes the streams and sessions that are
 * still open, and fails the test if that leaves a stream, a buffer or a thread behind.
 */
public final class Rig implements AfterEachCallback {
  /** A server session, and the peer that the test plays. */
  public record Scripted(TestSession session, ScriptedPeer<? extends RawFrame> peer) {}

  private final Set<Thread> threadsBefore = LibraryThreads.platform();
  private final Queue<Pair> pairs = new ConcurrentLinkedQueue<>();
  private final Queue<TestSession> sessions = new ConcurrentLinkedQueue<>();
  private final Queue<TestStream> streams = new ConcurrentLinkedQueue<>();
  private final Queue<AutoCloseable> resources = new ConcurrentLinkedQueue<>();
  private final Queue<Call<?>> calls = new ConcurrentLinkedQueue<>();

  public Pair connect(Setup setup) throws IOException {
    return connect(setup, setup.config());
  }

  public Pair connect(Setup setup, Config.Builder config) throws IOException {
    return connect(setup, config, config);
  }

  public Pair connect(Setup setup, Config.Builder client, Config.Builder server)
      throws IOException {
    return watch(setup.wiring().connect(client.build(), server.build()));
  }

  public Pair connect(Subject subject, Sockets sockets, Config.Builder config) throws IOException {
    return watch(
        new Pair(
            subject.driver().start(sockets.near(), config.build(), Role.CLIENT),
            subject.driver().start(sockets.far(), config.build(), Role.SERVER)));
  }

  public Scripted script(Subject subject) throws IOException {
    return script(subject, Sockets.unix(), subject.config());
  }

  public Scripted script(Subject subject, Sockets sockets, Config.Builder config)
      throws IOException {
    return new Scripted(
        watch(subject.driver().start(sockets.near(), config.build(), Role.SERVER)),
        closeLater(subject.frames().peer(sockets.far())));
  }

  public Pair watch(Pair pair) {
    pairs.add(pair);
    return new Pair(watch(pair.client()), watch(pair.server()));
  }

  /** Returns a view of the session that notes each stream it hands out. */
  public TestSession watch(TestSession session) {
    sessions.add(session);
    InvocationHandler handler =
        (proxy, method, arguments) -> {
          try {
            Object result = method.invoke(session, arguments);
            if (result instanceof TestStream stream) {
              streams.add(stream);
            }
            return result;
          } catch (InvocationTargetException e) {
            throw e.getCause();
          }
        };
    Class<?>[] types = {TestSession.class};
    return (TestSession) Proxy.newProxyInstance(getClass().getClassLoader(), types, handler);
  }

  public Session abortLater(Session session) {
    resources.add(session::abort);
    return session;
  }

  public <T extends AutoCloseable> T closeLater(T resource) {
    resources.add(resource);
    return resource;
  }

  public <T> Call<T> call(Callable<T> body) {
    return call(Thread::new, body);
  }

  public <T> Call<T> call(ThreadFactory threads, Callable<T> body) {
    Call<T> call = new Call<>(threads, body);
    calls.add(call);
    return call;
  }

  public Call<String> run(Call.Action action) {
    return run(Thread::new, action);
  }

  public Call<String> run(ThreadFactory threads, Call.Action action) {
    return call(
        threads,
        () -> {
          action.run();
          return "normally";
        });
  }

  /** Waits for the session to end, and returns why it did. */
  public static SessionClosedException causeOf(TestSession session) throws Exception {
    return session.whenClosed().get(Await.PATIENCE.toMillis(), TimeUnit.MILLISECONDS);
  }

  @Override
  public void afterEach(ExtensionContext context) throws Exception {
    boolean passed = context.getExecutionException().isEmpty();
    try {
      streams.forEach(TestStream::close);
      if (passed) {
        pairs.forEach(Rig::awaitEmpty);
      }
    } finally {
      sessions.forEach(TestSession::abort);
      for (AutoCloseable resource : resources) {
        resource.close();
      }
    }
    if (passed) {
      calls.forEach(Call::awaitEnd);
      streams.forEach(TestStream::close);
      sessions.forEach(Rig::assertHoldsNothing);
      Await.until(
          () -> "the library's threads have ended: " + LibraryThreads.platform(),
          () -> threadsBefore.containsAll(LibraryThreads.platform()));
    }
  }

  /** Before the session ends, since that would empty the tables whatever was stuck in them. */
  private static void awaitEmpty(Pair pair) {
    Await.until(
        () -> "no stream is left: " + pair.client().stats() + " " + pair.server().stats(),
        () -> isEmpty(pair.client().stats()) && isEmpty(pair.server().stats()));
  }

  private static boolean isEmpty(SessionStats stats) {
    return stats.streamCount() == 0 && stats.closingStreams() == 0;
  }

  private static void assertHoldsNothing(TestSession session) {
    try {
      while (session.streamCount() > 0) {
        session.accept().close();
      }
    } catch (IOException e) {
      // No stream waits to be accepted; the counts below judge the rest.
    }
    Await.until(() -> "no stream is left: " + session.stats(), () -> isEmpty(session.stats()));
    assertThat(session.stats().memoryHeld()).as("memory held after the end").isZero();
  }
}
