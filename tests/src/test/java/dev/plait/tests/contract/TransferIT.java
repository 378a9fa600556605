package dev.plait.tests.contract;

import static dev.plait.config.Protocol.SMUX2;
import static dev.plait.config.Protocol.YAMUX;
import static dev.plait.tests.contract.rig.Bytes.KIB;
import static dev.plait.tests.contract.rig.Bytes.MIB;
import static dev.plait.tests.contract.rig.Bytes.WINDOW;
import static dev.plait.tests.contract.rig.Bytes.random;
import static dev.plait.tests.contract.rig.Bytes.text;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.Session;
import dev.plait.config.Config;
import dev.plait.config.Protocol;
import dev.plait.testkit.Link;
import dev.plait.testkit.MemoryLink;
import dev.plait.tests.contract.rig.Await;
import dev.plait.tests.contract.rig.Call;
import dev.plait.tests.contract.rig.OnEveryDriver;
import dev.plait.tests.contract.rig.OnEverySetup;
import dev.plait.tests.contract.rig.Pair;
import dev.plait.tests.contract.rig.Rig;
import dev.plait.tests.contract.rig.Setup;
import dev.plait.tests.contract.rig.Sockets;
import dev.plait.tests.contract.rig.Subject;
import dev.plait.tests.driver.BlockingDriver;
import dev.plait.tests.driver.Role;
import dev.plait.tests.driver.TestSession;
import dev.plait.tests.driver.TestStream;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** What is written is what is read: whole, in order, and at the reader's pace. */
class TransferIT {
  @RegisterExtension final Rig rig = new Rig();

  @OnEverySetup
  void eitherEndOpensWritesAtOnceAndReadsTheReplyAfterShuttingDownItsOutput(Setup setup)
      throws Exception {
    Pair pair = rig.connect(setup);
    for (Pair ends : List.of(pair, pair.reversed())) {
      TestStream near = ends.client().open();
      near.write(text("request"));
      near.shutdownOutput();

      TestStream far = ends.server().accept();
      assertThat(far.id()).isEqualTo(near.id());
      assertThat(far.id() % 2).isEqualTo(ends.equals(pair) ? 1 : 0);
      assertThat(far.readAll()).isEqualTo(text("request"));
      far.write(text("reply"));
      far.close();

      assertThat(near.readAll()).isEqualTo(text("reply"));
      assertThat(near.readAll()).as("the end stays the end").isEmpty();
    }
  }

  @OnEverySetup
  void theAcceptorMaySpeakFirst(Setup setup) throws Exception {
    Pair.Streams streams = rig.connect(setup).stream();
    streams.far().write(text("hello"));
    assertThat(streams.near().read(5)).isEqualTo(text("hello"));
  }

  @OnEverySetup
  void streamsThatAreWrittenAndReadAtOnceKeepTheirBytesApart(Setup setup) throws Exception {
    echoAtOnce(rig.connect(setup), 3, WINDOW + 1001);
  }

  @OnEveryDriver
  void anEchoFinishesWhileBothEndsAreBlockedOnANarrowSocket(Subject subject) throws Exception {
    echoAtOnce(rig.connect(subject, Sockets.narrow(), subject.config()), 8, 2 * WINDOW);
  }

  @ParameterizedTest
  @EnumSource
  void anEchoFinishesWhileBothEndsAreBlockedOnAPipeOfOneKib(Protocol protocol) throws Exception {
    MemoryLink link = MemoryLink.of(Link.pipe(KIB));
    Config config = Config.builder().protocol(protocol).build();
    TestSession client = BlockingDriver.wrap(Session.client(link.client(), config));
    TestSession server = BlockingDriver.wrap(Session.server(link.server(), config));
    echoAtOnce(rig.watch(new Pair(client, server)), 8, 2 * WINDOW);
  }

  @OnEveryDriver
  void manyStreamsGetThroughTheSmallestMemoryLimit(Subject subject) throws Exception {
    Pair pair = rig.connect(subject, Sockets.unix(), subject.config().memoryLimit(128 * KIB));
    List<Pair.Streams> all = new ArrayList<>();
    for (int i = 0; i < 8; i++) {
      all.add(pair.stream());
    }
    byte[] payload = random(1, 2 * WINDOW);
    List<Call<byte[]>> reads = new ArrayList<>();
    for (Pair.Streams streams : all) {
      rig.run(() -> writeAndShutDown(streams.near(), payload));
      reads.add(rig.call(streams.far()::readAll));
    }
    reads.forEach(read -> assertThat(read.get()).isEqualTo(payload));
  }

  @OnEverySetup
  void theCallersArrayIsItsOwnAgainOnceAWriteReturns(Setup setup) throws Exception {
    Pair.Streams streams = rig.connect(setup).stream();
    byte[] payload = random(2, 200 * KIB);
    int offset = 0;
    for (int length : new int[] {1, 100, 4 * KIB, 40 * KIB, 0, 150 * KIB, 7}) {
      byte[] array = Arrays.copyOfRange(payload, offset, offset + length);
      streams.near().write(array);
      Arrays.fill(array, (byte) 0);
      offset += length;
    }
    streams.near().close();
    assertThat(streams.far().readAll()).isEqualTo(Arrays.copyOf(payload, offset));
  }

  @OnEverySetup
  void theEndNeverOvertakesTheLastWriteOfAShortStream(Setup setup) throws Exception {
    Pair pair = rig.connect(setup);
    int count = 100;
    Call<String> writer =
        rig.run(
            () -> {
              for (int i = 0; i < count; i++) {
                try (TestStream stream = pair.client().open()) {
                  byte[] payload = random(i, 3 * (i + 1));
                  for (int third = 0; third < 3; third++) {
                    stream.write(payload, third * (i + 1), i + 1);
                  }
                }
              }
            });
    for (int i = 0; i < count; i++) {
      try (TestStream stream = pair.server().accept()) {
        assertThat(stream.readAll()).isEqualTo(random(i, 3 * (i + 1)));
      }
    }
    writer.get();
  }

  @OnEverySetup({YAMUX, SMUX2})
  void anUnreadStreamBlocksItsOwnWriterAndNoOther(Setup setup) throws Exception {
    Pair pair = rig.connect(setup);
    Pair.Streams unread = pair.stream();
    byte[] payload = random(3, 3 * WINDOW);
    Call<String> writer = rig.run(() -> writeAndShutDown(unread.near(), payload));
    Await.until("the window is full", () -> pair.server().stats().payloadReceived() >= WINDOW);

    pair.stream().assertWork();
    unread.far().write(text("back"));
    assertThat(unread.near().read(4)).as("its other direction").isEqualTo(text("back"));

    assertThat(writer.isDone()).isFalse();
    assertThat(pair.server().stats().payloadReceived()).isEqualTo(WINDOW + 4);
    assertThat(unread.far().readAll()).isEqualTo(payload);
    writer.get();
  }

  @OnEveryDriver({YAMUX, SMUX2})
  void endsWithDifferentWindowsAndFrameSizesAgree(Subject subject) throws Exception {
    Sockets sockets = Sockets.unix();
    Config small =
        subject.config().initialWindow(16 * KIB).maxWindow(16 * KIB).maxFrameSize(1000).build();
    Config large = subject.config().initialWindow(MIB).maxFrameSize(MIB).build();
    TestSession client = subject.driver().start(sockets.near(), small, Role.CLIENT);
    TestSession server = subject.driver().start(sockets.far(), large, Role.SERVER);
    echoAtOnce(rig.watch(new Pair(client, server)), 2, 2 * MIB);
  }

  @OnEverySetup
  void flushedBytesAreCountedAsSent(Setup setup) throws Exception {
    Pair pair = rig.connect(setup);
    Pair.Streams first = pair.stream();
    Pair.Streams second = pair.stream();

    first.near().write(new byte[20 * KIB]);
    first.near().flush();
    assertThat(pair.client().stats().bytesSent()).isGreaterThan(20 * KIB);

    first.near().write(new byte[20 * KIB]);
    second.near().write(new byte[20 * KIB]);
    pair.client().flush();
    assertThat(pair.client().stats().bytesSent()).isGreaterThan(60 * KIB);
    assertThat(pair.client().stats().payloadSent()).isEqualTo(60 * KIB);
  }

  @OnEverySetup
  void anInterruptOfOneCallerLeavesEveryStreamWorking(Setup setup) throws Exception {
    Pair pair = rig.connect(setup);
    Pair.Streams interrupted = pair.stream();
    Pair.Streams other = pair.stream();
    Call<byte[]> read = rig.call(interrupted.near()::readAll).blocked();

    read.interrupt();

    assertThat(read.failure()).isInstanceOf(InterruptedIOException.class);
    other.assertWork();
    interrupted.assertWork();
  }

  private void echoAtOnce(Pair pair, int count, int length) throws IOException {
    List<Call<?>> calls = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      Pair.Streams streams = (i % 2 == 0 ? pair : pair.reversed()).stream();
      byte[] payload = random(i, length);
      calls.add(rig.run(() -> echo(streams.far())));
      calls.add(rig.run(() -> writeAndShutDown(streams.near(), payload)));
      calls.add(rig.run(() -> assertThat(streams.near().readAll()).isEqualTo(payload)));
    }
    calls.forEach(Call::get);
  }

  private static void echo(TestStream stream) throws IOException {
    byte[] block = new byte[48 * KIB];
    for (int count; (count = stream.read(block, 0, block.length)) >= 0; ) {
      stream.write(block, 0, count);
    }
    stream.close();
  }

  private static void writeAndShutDown(TestStream stream, byte[] payload) throws IOException {
    stream.write(payload);
    stream.shutdownOutput();
  }
}
