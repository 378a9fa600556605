package dev.plait.tests.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.config.Protocol;
import dev.plait.engine.SessionStats;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class CorpusTest {
  @ParameterizedTest
  @EnumSource
  void keptInputsDrawAProtocolErrorAtWorst(Protocol protocol) throws IOException {
    List<byte[]> inputs = new ArrayList<>(Corpus.seeds(protocol).read());
    inputs.addAll(Corpus.findings().read());
    List<SessionStats> runs = inputs.stream().map(input -> replay(protocol, input)).toList();

    // A change to the script's format would leave inputs that pass because they do nothing.
    assertThat(runs)
        .anyMatch(run -> run.streamsAccepted() > 0 && run.payloadReceived() > 0)
        .anyMatch(run -> run.streamsRefused() > 0)
        .anyMatch(run -> run.payloadSent() > 0);
  }

  private static SessionStats replay(Protocol protocol, byte[] input) {
    try {
      return new HostileSession(protocol, input).run();
    } catch (AssertionError | RuntimeException e) {
      throw new AssertionError(protocol + " failed on " + Corpus.encode(input), e);
    }
  }
}
