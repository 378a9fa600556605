package dev.plait.tests.blocking;

import static dev.plait.tests.contract.rig.Bytes.KIB;
import static dev.plait.tests.contract.rig.Bytes.MIB;
import static dev.plait.tests.contract.rig.Bytes.random;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.Session;
import dev.plait.Stream;
import dev.plait.config.Config;
import dev.plait.config.Protocol;
import dev.plait.tests.contract.rig.Await;
import dev.plait.tests.contract.rig.Call;
import dev.plait.tests.contract.rig.Rig;
import dev.plait.tests.contract.rig.Sockets;
import dev.plait.tests.contract.rig.Tls;
import dev.plait.tests.contract.rig.Transport;
import dev.plait.tests.process.Processes;
import java.io.IOException;
import java.net.StandardSocketOptions;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.SocketChannel;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Programs in a JVM with the 10 MB of direct memory that buildpacks allow, and a small heap. */
class SmallJvmIT {
  private static final int HUNDREDS = 300;

  enum Program {
    STALLED_PEERS,
    STALLED_PEERS_UNDER_TLS,
    STALLED_PEERS_ON_BLOCKING_SOCKETS,
    MANY_CALLERS_UNDER_TLS,
    DIRECT_MEMORY_NEARLY_GONE_AT_THE_START,
    DIRECT_MEMORY_ALL_GONE_LATER,
    HEAP_RUNS_OUT
  }

  @RegisterExtension final Rig rig = new Rig();

  @ParameterizedTest
  @EnumSource
  void aHealthySessionIsServed(Program program) throws Exception {
    List<String> flags =
        List.of("-XX:MaxDirectMemorySize=10M", "-Xmx192m", "-Xss256k", "-XX:TieredStopAtLevel=1");
    Process child = Processes.java(flags, Child.class, List.of(program.name()));
    rig.closeLater(child::destroyForcibly);
    Call<byte[]> output = rig.call(child.getInputStream()::readAllBytes);

    assertThat(child.waitFor(90, TimeUnit.SECONDS)).isTrue();

    assertThat(new String(output.get(), UTF_8).strip()).isEqualTo("served");
  }

  static final class Child {
    private static final Rig RIG = new Rig();
    private static final List<Object> KEPT = new ArrayList<>();
    private static final Config PLAIN = Config.defaults();

    private Child() {}

    public static void main(String[] args) throws Exception {
      try {
        run(Program.valueOf(args[0]));
        System.out.println("served");
      } catch (Throwable e) {
        e.printStackTrace(System.out);
      }
      Runtime.getRuntime().halt(0);
    }

    private static void run(Program program) throws Exception {
      Config tls = Config.builder().encryption(Tls.SECRET).build();
      switch (program) {
        case STALLED_PEERS -> stallPeers(PLAIN, false);
        case STALLED_PEERS_UNDER_TLS -> stallPeers(tls, false);
        case STALLED_PEERS_ON_BLOCKING_SOCKETS -> stallPeers(PLAIN, true);
        case MANY_CALLERS_UNDER_TLS -> callFromManyThreads(join(tls));
        case DIRECT_MEMORY_NEARLY_GONE_AT_THE_START ->
            KEPT.add(ByteBuffer.allocateDirect(10 * MIB - 128 * KIB));
        case DIRECT_MEMORY_ALL_GONE_LATER -> {
          KEPT.add(join(PLAIN));
          takeAllDirectMemory();
        }
        case HEAP_RUNS_OUT -> runOutOfHeap();
      }
      transfer(join(PLAIN), 4 * MIB);
      transfer(join(tls), 4 * MIB);
    }

    private static Joined join(Config config) throws IOException {
      return Joined.over(Transport.TCP_CHANNEL, config, RIG);
    }

    private static void transfer(Joined ends, int size) throws IOException {
      byte[] bytes = random(size, size);
      Call<byte[]> received = RIG.call(() -> ends.far().inputStream().readNBytes(size));
      ends.near().outputStream().write(bytes);
      assertThat(received.get()).isEqualTo(bytes);
    }

    /** On smux 1 a peer whose memory is full stops reading, so that the sockets fill both ways. */
    private static void stallPeers(Config base, boolean blocking) throws IOException {
      Config config = base.toBuilder().protocol(Protocol.SMUX1).memoryLimit(128 * KIB).build();
      byte[] download = new byte[16 * MIB];
      List<Joined> all = new ArrayList<>();
      for (int i = 0; i < HUNDREDS; i++) {
        Sockets sockets = Sockets.tcp();
        sockets.near().setOption(StandardSocketOptions.SO_SNDBUF, 64 * KIB);
        sockets.far().setOption(StandardSocketOptions.SO_RCVBUF, 64 * KIB);
        var socket = sockets.near().socket();
        Session sender =
            blocking
                ? Session.client(socket.getInputStream(), socket.getOutputStream(), config)
                : Session.client(socket, config);
        Joined ends = Joined.of(sender, Session.server(sockets.far(), config), RIG);
        RIG.run(() -> ends.near().outputStream().write(download)).blocked();
        Await.until("the peer is full", () -> ends.far().available() > 64 * KIB);
        all.add(ends);
      }
      assertThat(all).allMatch(ends -> ends.client().isOpen() && ends.server().isOpen());
    }

    private static void callFromManyThreads(Joined ends) {
      CompletableFuture<Void> forEver = new CompletableFuture<>();
      for (int i = 0; i < HUNDREDS; i++) {
        CompletableFuture<Void> done = new CompletableFuture<>();
        Call<String> caller =
            RIG.run(
                () -> {
                  transfer(ends, 256 * KIB);
                  done.complete(null);
                  forEver.join();
                });
        Await.until("it has sent", () -> done.isDone() || caller.isDone());
        assertThat(done).isDone();
      }
    }

    private static void takeAllDirectMemory() {
      for (int size : new int[] {256 * KIB, KIB}) {
        try {
          while (true) {
            KEPT.add(ByteBuffer.allocateDirect(size));
          }
        } catch (OutOfMemoryError e) {
          // Smaller pieces may still fit.
        }
      }
    }

    /** Unread input takes all of the heap, so an allocation fails on an I/O thread. */
    private static void runOutOfHeap() throws Exception {
      Config config = Config.builder().protocol(Protocol.SMUX1).memoryLimit(1024L * MIB).build();
      Sockets sockets = Sockets.tcp();
      Session session = Session.server(sockets.far(), config);
      Stream idle = session.open();
      Thread reader = new Thread(new FutureTask<>(idle.inputStream()::read));
      reader.setUncaughtExceptionHandler((thread, failure) -> {});
      reader.start();
      KEPT.add(new byte[64 * MIB]);

      flood(sockets.near());
      KEPT.clear();

      reader.join(Await.PATIENCE.toMillis());
      assertThat(reader.isAlive()).isFalse();
      assertThat(AsyncTest.resultOf(session.whenClosed())).hasMessageMatching("(?i).*memory.*");
      assertThat(sockets.far().isOpen()).isFalse();
      session.accept().close();
    }

    /** Sends on stream 1 until the session takes no more. It allocates nothing meanwhile. */
    private static void flood(SocketChannel peer) throws IOException {
      ByteBuffer frame = ByteBuffer.allocateDirect(8 + 60_000).order(ByteOrder.LITTLE_ENDIAN);
      peer.write(frame.putInt(1).putInt(1).flip());
      frame.clear().putShort((short) 0x0201).putShort((short) 60_000).putInt(1).clear();
      peer.configureBlocking(false);
      try {
        for (int idleMillis = 0; idleMillis < 3000; ) {
          idleMillis =
              peer.write(frame.hasRemaining() ? frame : frame.clear()) > 0 ? 0 : idleMillis + 1;
          LockSupport.parkNanos(idleMillis > 0 ? 1_000_000 : 0);
        }
      } catch (IOException | OutOfMemoryError e) {
        // The session has hung up.
      }
    }
  }
}
