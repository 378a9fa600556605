package dev.plait.secure;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class SecretFileTest {
  private static final String SECRET = "sésame ouvre";
  private static final String MARK = Character.toString(0xFEFF);

  @TempDir Path folder;

  private Path file(String text, Charset charset) throws IOException {
    return Files.write(folder.resolve("file"), text.getBytes(charset));
  }

  @Test
  void meansTheSameHoweverItWasSaved() throws IOException {
    for (String end : List.of("", "\n", "\r\n", "\r", "\r\n\r\n", "\n \t\n ")) {
      assertThat(SecretFile.read(file(" \n" + SECRET + end, UTF_8))).isEqualTo(SECRET);
      assertThat(SecretFile.read(file(SECRET + end, UTF_8))).isEqualTo(SECRET);
      for (Charset charset : List.of(UTF_8, UTF_16LE, UTF_16BE)) {
        assertThat(SecretFile.read(file(MARK + SECRET + end, charset))).isEqualTo(SECRET);
      }
    }
  }

  static List<Arguments> unclear() {
    return List.of(
        arguments("", UTF_8, "is empty"),
        arguments(MARK + " \r\n", UTF_16LE, "is empty"),
        arguments(SECRET, ISO_8859_1, "save it as UTF-8"),
        arguments("sesame", UTF_16LE, "save it as UTF-8"),
        arguments(MARK + SECRET, Charset.forName("UTF-32LE"), "save it as UTF-8"),
        arguments(SECRET + " \r\n", UTF_8, "a space"),
        arguments("\n " + SECRET, UTF_8, "a space"),
        arguments(SECRET + (char) 0xA0, UTF_8, "a space"),
        arguments(SECRET + (char) 0x1A, UTF_8, "control character"),
        arguments("# the key\n" + SECRET, UTF_8, "more than one line"),
        arguments(SECRET.repeat(400), UTF_8, "longer than 4096 bytes"));
  }

  @ParameterizedTest(name = "{index}: {2}")
  @MethodSource("unclear")
  void refusesWhatIsUnclearWithoutQuotingIt(String text, Charset charset, String why)
      throws IOException {
    Path file = file(text, charset);
    assertThatIOException()
        .isThrownBy(() -> Encryption.secretFile(file))
        .withMessageContainingAll(file.toString(), why)
        .withMessageNotContaining("same");
  }

  @Test
  void namesAFileThatIsMissing() {
    assertThatIOException()
        .isThrownBy(() -> Encryption.secretFile(folder.resolve("gone")))
        .withMessageEndingWith("gone does not exist");
  }
}
