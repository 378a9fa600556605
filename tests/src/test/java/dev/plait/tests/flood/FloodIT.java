package dev.plait.tests.flood;

import static dev.plait.tests.flood.BenchServer.MIB;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.Session;
import dev.plait.Stream;
import dev.plait.config.Protocol;
import dev.plait.error.StreamRefusedException;
import dev.plait.testkit.SmuxFrame;
import dev.plait.testkit.YamuxFrame;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.ClassOrderer;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestClassOrder;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Floods against a small server on loopback. After each, another client must still be served, and
 * the flood's sessions must go once it hangs up.
 */
@TestClassOrder(ClassOrderer.OrderAnnotation.class)
class FloodIT {
  private static final List<String> APIS = List.of("blocking", "netty");

  /** The server's own heap: its classes, its pool of buffers, and its threads' state. */
  private static final long BASE = 32 * MIB;

  private static final long SESSION_BUDGET = 64 * MIB;
  private static final long SHARED_BUDGET = 256 * MIB / 3;

  private static final List<BenchServer> stalledServers = new ArrayList<>();
  private static final List<Flooder> stallers = new ArrayList<>();

  /** The stall timeout takes half a minute, which passes while the other floods run. */
  @BeforeAll
  static void startStalls() throws IOException {
    for (String api : APIS) {
      BenchServer server = new BenchServer(api, Protocol.SMUX1);
      stalledServers.add(server);
      Flooder staller = new Flooder(server);
      stallers.add(staller);
      staller.fillStreams(150, 2000);
    }
  }

  @AfterAll
  static void endStalls() throws IOException {
    for (Flooder staller : stallers) {
      staller.close();
    }
    for (BenchServer server : stalledServers) {
      server.close();
    }
  }

  @Nested
  @Order(2)
  class AfterTheStallTimeout {
    @Test
    void theStreamThatHoldsMostIsReset() throws Exception {
      for (BenchServer server : stalledServers) {
        server.assertSays("resetting stream \\d+: it holds the most unread data");
        server.assertServesAnotherClient();
      }
    }
  }

  /** The dialects differ only in the engine, so one version of smux for each API is enough. */
  static List<Arguments> servers() {
    return List.of(
        Arguments.of("blocking", Protocol.YAMUX),
        Arguments.of("blocking", Protocol.SMUX2),
        Arguments.of("netty", Protocol.YAMUX),
        Arguments.of("netty", Protocol.SMUX1));
  }

  @Nested
  @Order(1)
  @ParameterizedClass
  @MethodSource("dev.plait.tests.flood.FloodIT#servers")
  @TestMethodOrder(MethodOrderer.OrderAnnotation.class)
  class OnEachServer {
    private static BenchServer server;

    private final String api;
    private final Frames frames;
    private final List<Closeable> flooders = new ArrayList<>();

    OnEachServer(String api, Protocol protocol) {
      this.api = api;
      frames = new Frames(protocol);
    }

    @BeforeParameterizedClassInvocation
    static void start(String api, Protocol protocol) throws IOException {
      server = new BenchServer(api, protocol);
    }

    @AfterParameterizedClassInvocation
    static void stop() throws IOException {
      server.close();
    }

    @BeforeEach
    void forgetLog() {
      server.forgetLog();
    }

    @AfterEach
    void serveAnotherClientAndHangUp() throws IOException {
      try {
        server.assertServesAnotherClient();
      } finally {
        for (Closeable flooder : flooders) {
          flooder.close();
        }
      }
      server.assertForgetsItsSessions();
    }

    private Flooder connect() throws IOException {
      Flooder flooder = new Flooder(server);
      flooders.add(flooder);
      return flooder;
    }

    /** First, while the log can hold no late line about a flood. */
    @Test
    @Order(1)
    void honestChurnAndResetsTripNoGuard() throws Exception {
      try (Session session = server.connect()) {
        Callable<Void> worker =
            () -> {
              for (int i = 0; i < 200; i++) {
                echoOnce(session, i % 2 == 0);
                Stream cancelled = session.open();
                cancelled.outputStream().write('e');
                cancelled.reset();
              }
              return null;
            };
        runTogether(Collections.nCopies(32, worker));
        assertThat(session.isOpen()).isTrue();
      }
      assertThat(server.log()).isEmpty();
    }

    @Test
    void pingsThatAreNeverRead() throws Exception {
      Flooder flooder = connect();
      byte[] ping = frames.ping();
      flooder.send(Frames.repeat(2_000_000, i -> ping));
      if (frames.isYamux()) {
        server.assertSays("dropping pings: the peer has not read");
        server.assertHeapBelow(BASE);
      }
      flooder.assertEchoes(0);
    }

    @Test
    void opens() throws Exception {
      Flooder flooder = connect();
      for (int batch = 0; batch < 40 && !server.log().contains("refusing"); batch++) {
        int first = batch * 5000;
        flooder.send(Frames.repeat(5000, i -> frames.open(first + i)));
      }
      server.assertSays("refusing new streams: \\d+ .*\\((acceptBacklog|maxStreams)\\)");
      server.assertHeapBelow(BASE + SESSION_BUDGET);
    }

    @Test
    void opensWhoseRefusalsAreNeverRead() throws Exception {
      Flooder flooder = connect();
      try {
        for (int batch = 0; batch < 200; batch++) {
          int first = batch * 10_000;
          flooder.send(Frames.repeat(10_000, i -> frames.open(first + i)));
        }
      } catch (IOException hungUp) {
        // The log says why.
      }
      server.assertSays("keeps sending but has not read the \\d+ replies");
    }

    @Test
    void openAndReset() throws Exception {
      Flooder flooder = connect();
      for (int batch = 0; batch < 50; batch++) {
        int first = batch * 1000;
        flooder.send(
            Frames.repeat(1000, i -> Frames.join(frames.open(first + i), frames.reset(first + i))));
        flooder.discardReplies();
      }
      server.assertHeapBelow(BASE + SESSION_BUDGET);
    }

    /** The request reaches the service on a stream that has already failed. */
    @Test
    void anEndlessDownloadOnASessionThatEnds() throws Exception {
      Flooder flooder = connect();
      flooder.assertEchoes(0);
      byte[] unknownVersion = new byte[12];
      unknownVersion[0] = 9;
      flooder.send(Frames.join(frames.openUnread(1), unknownVersion));
      server.assertSays("version 9");
    }

    @Test
    void emptyFrames() throws IOException {
      Flooder flooder = connect();
      flooder.send(frames.openUnread(0));
      byte[] empty = frames.data(0);
      flooder.send(Frames.repeat(2_000_000, i -> empty));
      flooder.send(frames.reset(0));
      flooder.assertEchoes(1);
    }

    @Test
    void oneByteFramesToUnreadStreams() throws IOException {
      Flooder flooder = connect();
      flooder.send(Frames.repeat(100, frames::openUnread));
      byte[] oneEach = Frames.repeat(100, stream -> frames.data(stream, (byte) 1));
      flooder.send(Frames.repeat(20_000, i -> oneEach));
      // Two megabytes of payload. An object for each frame would take thirty times that.
      server.assertHeapBelow(BASE + 8 * MIB);
    }

    @Test
    void thousandsOfStreamsFilledToTheirWindow() throws Exception {
      connect().fillStreams(150, 2000);
      if (frames.isYamux()) {
        server.assertSays("refusing new streams: unread data fills most of the memory budget");
      }
      long heap = server.assertHeapBelow(BASE + SESSION_BUDGET);
      assertThat(heap).as("the flood fills the budget").isGreaterThan(SESSION_BUDGET / 2);
    }

    /** 512 MiB are on offer, and no stream comes near its window or its water marks. */
    @Test
    void echoesThatAreNeverRead() throws Exception {
      Flooder flooder = connect();
      // Netty takes every byte, so only the service's own guard can stop this.
      boolean hangsUp = api.equals("netty");
      try {
        flooder.sendEach(frames::openAndAskForEcho, hangsUp ? 8192 : 512, 8192);
      } catch (IOException hungUp) {
        assertThat(hangsUp).as("may hang up: %s", server.log()).isTrue();
      }
      if (hangsUp) {
        server.assertSays("it has not read \\d+ bytes of echoes");
      }
      server.assertHeapBelow(BASE + SESSION_BUDGET + 16 * MIB);
    }

    @Test
    void brokenFlowControl() throws Exception {
      switch (frames.protocol()) {
        case YAMUX -> {
          assertViolation(
              YamuxFrame.windowUpdate(Frames.id(0), 0, 0xFFFF_FFFFL).encode(),
              "a window update of 4294967295 takes the credit");
          assertViolation(
              frames.data(0, new byte[Frames.WINDOW + 1]), "whose window has room for 262144");
        }
        case SMUX2 ->
            assertViolation(
                SmuxFrame.update(Frames.id(0), 1000, Frames.WINDOW).encode(),
                "claims to have read 1000 bytes");
        case SMUX1 ->
            assertViolation(
                new SmuxFrame(1, SmuxFrame.UPD, Frames.id(0), 8, ByteBuffer.allocate(8)).encode(),
                "unknown smux 1 command 4");
      }
    }

    private void assertViolation(byte[] frame, String reason) throws Exception {
      connect().sendUntilStopped(Frames.join(frames.open(0), frame));
      server.assertSays(reason);
    }

    @Test
    void aFrameDrippedAByteAtATime() throws IOException {
      Flooder flooder = connect();
      flooder.send(frames.open(0));
      byte[] frame = frames.data(0, new byte[] {'e', 1, 2, 3});
      for (int i = 0; i < frame.length; i++) {
        flooder.send(new byte[] {frame[i]});
        if (i % 4 == 0) {
          server.assertServesAnotherClient();
        }
      }
      flooder.assertEchoes(1);
    }

    /** Each connection stays within its own limit, and 400,000 streams would not fit the heap. */
    @Test
    void idleStreamsOnManyConnections() throws Exception {
      for (int i = 0; i < 20 && !server.log().contains("sharedBudget"); i++) {
        Session session = server.connect();
        flooders.add(session::abort);
        holdStreams(session, 20_000);
      }
      server.assertSays("refusing new streams: \\d+ are open, .*\\(sharedBudget\\)");
      server.assertHeapBelow(BASE + 3 * SHARED_BUDGET / 2);
    }

    @Test
    void manyConnectionsOnOneBudget() throws Exception {
      List<Callable<Void>> floods = new ArrayList<>();
      for (int i = 0; i < 48; i++) {
        Flooder flooder = connect();
        floods.add(
            () -> {
              flooder.fillStreams(0, 32);
              return null;
            });
      }
      runTogether(floods);
      // Each connection has its floor in the budget, and buffers for its socket.
      long heap = server.assertHeapBelow(BASE + SHARED_BUDGET + floods.size() * MIB / 2);
      assertThat(heap).as("the flood fills the budget").isGreaterThan(SHARED_BUDGET / 2);
    }
  }

  /** Opens streams in batches that the server has accepted, until it turns one down. */
  private static void holdStreams(Session session, int count) throws IOException {
    try {
      for (int i = 1; i <= count; i++) {
        Stream stream = session.open();
        // On smux a stream that was turned down just ends.
        if (i % 200 == 0 && echoOf42(stream) != 42) {
          return;
        }
      }
    } catch (StreamRefusedException expected) {
      // The caller looks for the reason in the server's log.
    }
  }

  private static int echoOf42(Stream stream) throws IOException {
    stream.setReadTimeout(BenchServer.PATIENCE);
    stream.outputStream().write(new byte[] {'e', 42});
    return stream.inputStream().read();
  }

  private static void echoOnce(Session session, boolean reset) throws IOException {
    try (Stream stream = session.open()) {
      assertThat(echoOf42(stream)).isEqualTo(42);
      if (reset) {
        stream.reset();
      }
    }
  }

  private static void runTogether(List<Callable<Void>> tasks) throws Exception {
    ExecutorService threads = Executors.newCachedThreadPool();
    try {
      for (Future<Void> task : threads.invokeAll(tasks)) {
        task.get();
      }
    } finally {
      threads.shutdownNow();
    }
  }
}
