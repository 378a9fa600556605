package dev.plait.tests.secure;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.config.Config;
import dev.plait.error.SessionClosedException;
import dev.plait.secure.Encryption;
import dev.plait.tests.driver.Driver;
import dev.plait.tests.driver.Listener;
import dev.plait.tests.driver.Role;
import dev.plait.tests.driver.TestSession;
import dev.plait.tests.driver.TestStream;
import java.io.IOException;
import java.net.SocketAddress;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;

/** What the encryption tests share. Passwords are stretched once for all of them. */
abstract class Scene {
  static final String DRIVERS = "dev.plait.tests.driver.Drivers#all";
  static final Encryption SECRET = Encryption.secret("correct horse");
  static final Encryption OTHER_REALM = Encryption.secret("correct horse", "other");
  static final Config ENCRYPTED = with(SECRET);

  private final Deque<AutoCloseable> resources = new ArrayDeque<>();
  private final ExecutorService threads = Executors.newCachedThreadPool();

  record Pair(TestSession client, TestSession server) {}

  static Config with(Encryption encryption) {
    return Config.builder().encryption(encryption).build();
  }

  @AfterEach
  void tidy() throws Exception {
    for (AutoCloseable resource : resources) {
      resource.close();
    }
    threads.shutdownNow();
  }

  <T extends AutoCloseable> T own(T resource) {
    resources.push(resource);
    return resource;
  }

  TestSession ownSession(TestSession session) {
    resources.push(session::abort);
    return session;
  }

  <T> Future<T> inBackground(Callable<T> task) {
    return threads.submit(task);
  }

  Listener listen(Driver driver, Config config) throws IOException {
    return own(driver.listen(config, Role.SERVER));
  }

  TestSession dial(Driver driver, SocketAddress address, Config config) throws IOException {
    return ownSession(driver.dial(address, config, Role.CLIENT));
  }

  Pair connect(Driver driver, Config client, Config server) throws IOException {
    Listener listener = listen(driver, server);
    return new Pair(dial(driver, listener.address(), client), ownSession(listener.accept()));
  }

  static byte[] data(int length) {
    byte[] bytes = new byte[length];
    new Random(length).nextBytes(bytes);
    return bytes;
  }

  /** Sends {@code length} bytes each way at once. */
  void assertCarries(Pair pair, int length) throws Exception {
    byte[] data = data(length);
    TestStream near = pair.client().open();
    Future<?> there = inBackground(() -> send(near, data));
    TestStream far = pair.server().accept();
    Future<?> back = inBackground(() -> send(far, data));
    Future<byte[]> arrived = inBackground(far::readAll);
    assertThat(near.readAll()).isEqualTo(data);
    assertThat(arrived.get()).isEqualTo(data);
    there.get();
    back.get();
    near.close();
    far.close();
  }

  private static Void send(TestStream stream, byte[] data) throws IOException {
    stream.write(data);
    stream.shutdownOutput();
    return null;
  }

  static SessionClosedException end(TestSession session) throws Exception {
    return session.whenClosed().get(20, TimeUnit.SECONDS);
  }
}
