package dev.plait.tests.fuzz;

import dev.plait.config.Protocol;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.Locale;

/** A file of fuzzer inputs, one to a line in Base64. Lines that start with # are comments. */
record Corpus(Path file) {
  /** A few inputs that reach deep into a session, for the fuzzer to start from. */
  static Corpus seeds(Protocol protocol) {
    return named(protocol.name().toLowerCase(Locale.ROOT) + ".txt");
  }

  /** Inputs that once failed. They are replayed on every dialect. */
  static Corpus findings() {
    return named("findings.txt");
  }

  static Path testsModule() {
    return Path.of(System.getProperty("plait.root"), "tests");
  }

  private static Corpus named(String name) {
    return new Corpus(testsModule().resolve("src/test/fuzz").resolve(name));
  }

  static String encode(byte[] input) {
    return Base64.getEncoder().encodeToString(input);
  }

  List<byte[]> read() throws IOException {
    return Files.readAllLines(file).stream()
        .filter(line -> !line.startsWith("#"))
        .map(Base64.getDecoder()::decode)
        .toList();
  }
}
