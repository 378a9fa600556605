package dev.plait.examples;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class EncryptedTest {
  @Test
  void greetsWithASecretAndWithCertificates(@TempDir Path folder) throws Exception {
    Path file = Files.writeString(folder.resolve("plait.secret"), "correct horse\n");
    assertThat(Printed.by(Encrypted::main, file.toString()))
        .containsExactly("hello from CN=plait", "hello from CN=localhost");
  }
}
