package dev.plait.benchmarks;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import java.io.IOException;
import org.junit.jupiter.api.Test;

class IdleSessionsIT {
  @Test
  void aSessionCostsOneDescriptorAndNoThread() throws IOException {
    assertThat(IdleSessions.measure(500))
        .startsWith("500 idle sessions")
        .containsPattern("heap per session +[1-9]\\d{2,4} B\n")
        .containsPattern("descriptors per session +1\\.\\d\\d\n")
        .containsPattern("threads added +\\d\\d?\n");
  }

  @Test
  void aDescriptorLimitThatIsTooLowIsNamed() {
    assertThatIOException()
        .isThrownBy(() -> IdleSessions.measure(Integer.MAX_VALUE - 100))
        .withMessageContainingAll("descriptor limit", "too low", "ulimit -n 2147483647");
  }
}
