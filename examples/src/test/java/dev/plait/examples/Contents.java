package dev.plait.examples;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.Random;

/** Stands for a body in a comparison, so that a failure does not print megabytes. */
record Contents(int length, String sha256) {
  static final int MIB = 1 << 20;

  static Contents of(byte[] bytes) {
    try {
      byte[] digest = MessageDigest.getInstance("SHA-256").digest(bytes);
      return new Contents(bytes.length, HexFormat.of().formatHex(digest));
    } catch (NoSuchAlgorithmException e) {
      throw new AssertionError(e);
    }
  }

  /** Returns at least {@code least} random bytes, and at most a quarter more. */
  static byte[] random(Random random, int least) {
    byte[] bytes = new byte[least + random.nextInt(least / 4 + 1)];
    random.nextBytes(bytes);
    return bytes;
  }
}
