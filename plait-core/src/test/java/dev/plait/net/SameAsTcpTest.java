package dev.plait.net;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.config.Config;
import dev.plait.config.Protocol;
import java.io.IOException;
import java.util.Set;
import java.util.TreeSet;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Makes the same random calls on real sockets and on the adapters, and compares each result or
 * exception type. {@code -Dplait.socketSeeds=N} runs N seeds for each protocol.
 */
class SameAsTcpTest {
  private static final int SEEDS = Integer.getInteger("plait.socketSeeds", 30);

  @ParameterizedTest
  @EnumSource
  void everyCallEndsAlike(Protocol protocol) throws IOException {
    Set<String> seen = new TreeSet<>();
    try (Network tcp = Network.tcp();
        Network streams = Network.streams(Config.builder().protocol(protocol).build())) {
      for (int i = 0; i < SEEDS; i++) {
        long seed = ((long) protocol.name().hashCode() << 32) + i;
        Scene real = new Scene(tcp);
        Scene adapted = new Scene(streams);
        StringBuilder history = new StringBuilder();
        for (Call call : Script.of(seed, protocol == Protocol.YAMUX)) {
          String expected = call.outcome(real);
          history.append('\n').append(call.name()).append(" -> ").append(expected);
          assertThat(call.outcome(adapted))
              .as(() -> "the last call of seed " + seed + ", which on TCP went:" + history)
              .isEqualTo(expected);
          seen.add(expected);
        }
        tcp.closeSockets();
        streams.closeSockets();
      }
    }
    assertThat(seen)
        .as("outcomes that the scripts must reach to be worth running")
        .contains(
            "-1",
            "java.net.SocketException",
            "java.net.SocketTimeoutException",
            "java.lang.IllegalArgumentException",
            "java.lang.IndexOutOfBoundsException",
            "java.lang.UnsupportedOperationException");
  }
}
