package dev.plait.tests.libp2p;

import static java.util.Map.entry;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.tests.interop.PeerProcess;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** go-libp2p's muxer suite between two ends of go-yamux: directly, and through Plait. */
class MuxerSuiteIT {
  /** Every subtest, and how many streams it opens. */
  private static final Map<String, Integer> SUBTESTS =
      Map.ofEntries(
          entry("SimpleWrite", 1),
          entry("StreamLeftOpen", 10),
          entry("StreamOpenStress", 50_000),
          entry("StreamReset", 1),
          entry("Stress10Conn10Stream50Msg", 100),
          entry("Stress1Conn1000Stream10Msg", 1_000),
          entry("Stress1Conn100Stream100Msg", 100),
          entry("Stress1Conn100Stream100Msg10MB", 100),
          entry("Stress1Conn1Stream100Msg", 1),
          entry("Stress1Conn1Stream1Msg", 1),
          entry("WriteAfterClose", 0));

  @AutoClose private static RelayPort blockingRelay;
  @AutoClose private static RelayPort nettyRelay;
  @AutoClose private static SuiteRun direct;
  @AutoClose private static SuiteRun overBlocking;
  @AutoClose private static SuiteRun overNetty;

  @BeforeAll
  static void startSideBySide(@TempDir Path logs) throws IOException, InterruptedException {
    PeerProcess.build(List.of("muxer-suite"));
    blockingRelay = new RelayPort(new BlockingRelay());
    nettyRelay = new RelayPort(new NettyRelay());
    direct = new SuiteRun(logs.resolve("direct"));
    overBlocking = new SuiteRun(logs.resolve("blocking"), "-relay", blockingRelay.address());
    overNetty = new SuiteRun(logs.resolve("netty"), "-relay", nettyRelay.address());
  }

  @Test
  void passesWithoutARelay() throws IOException, InterruptedException {
    assertPasses(direct);
  }

  @Test
  void passesThroughTheBlockingApi() throws IOException, InterruptedException {
    assertPasses(overBlocking);
    assertCarriedEveryStream(blockingRelay);
  }

  @Test
  void passesThroughNetty() throws IOException, InterruptedException {
    assertPasses(overNetty);
    assertCarriedEveryStream(nettyRelay);
  }

  private static void assertPasses(SuiteRun run) throws IOException, InterruptedException {
    SuiteRun.Outcome outcome = run.await();
    assertThat(outcome.passed())
        .as("the subtests that passed in:%n%s", outcome.output())
        .containsExactlyInAnyOrderElementsOf(SUBTESTS.keySet());
    assertThat(outcome.exitStatus()).as("the exit status after:%n%s", outcome.output()).isZero();
  }

  private static void assertCarriedEveryStream(RelayPort relay) {
    assertThat(relay.streams())
        .as("streams through the relay")
        .isEqualTo(SUBTESTS.values().stream().mapToInt(Integer::intValue).sum());
  }
}
