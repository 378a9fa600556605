package dev.plait.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

class KeygenTest {
  @TempDir Path folder;

  private Path keygen(String name) throws IOException {
    Path file = folder.resolve(name);
    Cli run = Cli.run("keygen", file.toString());
    assertThat(run.exitCode()).isZero();
    assertThat(run.out() + run.err()).doesNotContain(Files.readString(file).strip());
    return file;
  }

  @Test
  void writesADifferentSecretEachTime() throws IOException {
    assertThat(Files.readString(keygen("a")))
        .matches("[0-9a-f]{64}\n")
        .isNotEqualTo(Files.readString(keygen("b")));
  }

  @Test
  @DisabledOnOs(OS.WINDOWS)
  void onlyTheOwnerCanReadIt() throws IOException {
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(keygen("a"))))
        .isEqualTo("rw-------");
  }

  @Test
  void neverReplacesAFile() throws IOException {
    Path file = Files.writeString(folder.resolve("a"), "old");
    Cli run = Cli.run("keygen", file.toString());
    assertThat(run.exitCode()).isEqualTo(1);
    assertThat(run.err()).contains("exists already");
    assertThat(file).hasContent("old");
  }

  @Test
  void benchRefusesAnEmptySecretAndARealmWithoutOne() throws IOException {
    Path empty = Files.writeString(folder.resolve("a"), "\n");
    assertThat(Cli.run("bench", "run", "--secret-file", empty.toString()).err())
        .contains("is empty");
    assertThat(Cli.run("bench", "run", "--realm", "x").err()).contains("--realm needs a secret");
  }
}
