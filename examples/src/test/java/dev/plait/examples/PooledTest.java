package dev.plait.examples;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PooledTest {
  @Test
  void bothPoolsGetTheirEcho() throws Exception {
    assertThat(Printed.by(Pooled::main)).containsExactly("hello", "hello, Netty");
  }

  @Test
  void theAgentAnswersAndComesBack(@TempDir Path folder) throws Exception {
    Path file = Files.writeString(folder.resolve("plait.secret"), "correct horse\n");
    assertThat(Printed.by(AgentBehindNat::main, file.toString()))
        .containsExactly("hello", "hello again");
  }
}
