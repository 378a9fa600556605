package dev.plait.tests.interop;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.config.Config;
import dev.plait.config.Protocol;
import dev.plait.error.SessionClosedException;
import dev.plait.tests.driver.Driver;
import dev.plait.tests.driver.Listener;
import dev.plait.tests.driver.Role;
import dev.plait.tests.driver.TestSession;
import dev.plait.tests.driver.TestStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;

/** A Plait session with a remote-controlled peer at its other end. */
final class Conversation implements AutoCloseable {
  private static final byte[] ECHO_REQUEST = {'e'};

  final PeerProcess peer;
  final TestSession session;
  private final Peer library;
  private final ExecutorService threads = Executors.newCachedThreadPool();

  interface Task {
    void run() throws Exception;
  }

  private Conversation(Peer library, PeerProcess peer, Callable<TestSession> start)
      throws Exception {
    this.library = library;
    this.peer = peer;
    try {
      session = threads.submit(start).get(PeerProcess.PATIENCE_SECONDS, TimeUnit.SECONDS);
    } catch (Exception e) {
      peer.close();
      threads.shutdownNow();
      throw e;
    }
  }

  static Conversation start(Pairing pairing, Config config, String... peerFlags) throws Exception {
    Driver driver = pairing.driver();
    if (pairing.role() == Role.CLIENT) {
      PeerProcess server = PeerProcess.listening(pairing.peer(), peerFlags);
      return new Conversation(
          pairing.peer(), server, () -> driver.dial(server.address(), config, Role.CLIENT));
    }
    try (Listener listener = driver.listen(config, Role.SERVER)) {
      PeerProcess client =
          PeerProcess.dialling(pairing.peer(), listener.address().getPort(), peerFlags);
      return new Conversation(pairing.peer(), client, listener::accept);
    }
  }

  /** Opens a stream that the peer accepts under {@code label}. */
  TestStream openedByPlait(int label) throws Exception {
    TestStream stream = session.open();
    peer.call("accept " + label);
    return stream;
  }

  /** Has the peer open a stream and write to it, since rust-yamux says nothing before it writes. */
  TestStream openedByPeer(int label, int length) throws Exception {
    peer.call("open " + label);
    peer.send("write " + label + " " + length);
    TestStream stream = session.accept();
    assertThat(stream.read(length)).isEqualTo(PeerData.of(label, length));
    peer.result();
    return stream;
  }

  /** Checks that a new stream still works in both directions. */
  void assertUsable() throws Exception {
    int label = 99;
    try (TestStream stream = openedByPeer(label, 100)) {
      stream.write(PeerData.of(label, 100));
    }
    assertThat(peer.call("read-to-end " + label)).isEqualTo(100);
  }

  /** Checks that the peer's next open is refused, while its stream 1 still reaches {@code live}. */
  void assertPeerIsRefused(TestStream live) throws Exception {
    peer.call("open 98");
    if (library == Peer.RUST) {
      peer.call("write 98 1");
      assertThat(peer.call("read-to-end 98")).isZero();
    } else if (library.protocol() == Protocol.YAMUX) {
      assertThat(peer.failure("read-to-end 98")).containsIgnoringCase("reset");
    } else if (library == Peer.SMUX1 || library == Peer.SMUX2) {
      assertThat(peer.call("read-to-end 98")).isZero();
    }
    // Old smux is not asked: it can miss an answer that comes before its open has returned.

    peer.call("write 1 1");
    assertThat(live.read(1)).hasSize(1);
    assertThat(session.stats().streamsRefused()).isEqualTo(1);
  }

  /** Echoes the next {@code count} inbound streams, as the peer's {@code echo} command expects. */
  void serveEchoes(int count) throws Exception {
    List<Future<?>> echoes = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      TestStream stream = session.accept();
      echoes.add(
          inBackground(
              () -> {
                try (stream) {
                  assertThat(stream.read(1)).isEqualTo(ECHO_REQUEST);
                  byte[] block = new byte[16 * 1024];
                  for (int length; (length = stream.read(block, 0, block.length)) >= 0; ) {
                    stream.write(block, 0, length);
                  }
                }
              }));
    }
    awaitAll(echoes);
  }

  /**
   * Has a peer that was told to {@code serve} echo {@code length} bytes on many streams at once.
   */
  void requestEchoes(int count, int length) throws Exception {
    List<Future<?>> halves = new ArrayList<>();
    for (int label = 0; label < count; label++) {
      byte[] data = PeerData.of(label, length);
      TestStream stream = openEcho();
      halves.add(inBackground(() -> stream.write(data)));
      halves.add(inBackground(() -> finishEcho(stream, data)));
    }
    awaitAll(halves);
  }

  TestStream openEcho() throws IOException {
    TestStream stream = session.open();
    stream.write(ECHO_REQUEST);
    return stream;
  }

  static void finishEcho(TestStream stream, byte[] expected) throws IOException {
    try (stream) {
      assertThat(stream.read(expected.length)).isEqualTo(expected);
      stream.shutdownOutput();
      assertThat(stream.readAll()).isEmpty();
    }
  }

  SessionClosedException awaitClosed() throws Exception {
    return session.whenClosed().get(PeerProcess.PATIENCE_SECONDS, TimeUnit.SECONDS);
  }

  Future<?> inBackground(Task task) {
    return threads.submit(
        () -> {
          task.run();
          return null;
        });
  }

  static void awaitAll(List<Future<?>> tasks) throws Exception {
    for (Future<?> task : tasks) {
      task.get(PeerProcess.PATIENCE_SECONDS, TimeUnit.SECONDS);
    }
  }

  @Override
  public void close() {
    session.abort();
    peer.close();
    threads.shutdownNow();
  }
}
