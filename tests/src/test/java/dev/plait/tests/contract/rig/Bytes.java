package dev.plait.tests.contract.rig;

import java.nio.charset.StandardCharsets;
import java.util.SplittableRandom;

/** Payloads. */
public final class Bytes {
  public static final int KIB = 1024;
  public static final int MIB = 1024 * KIB;

  /** The credit that every stream starts with, where the dialect has windows. */
  public static final int WINDOW = 256 * KIB;

  private Bytes() {}

  public static byte[] text(String text) {
    return text.getBytes(StandardCharsets.UTF_8);
  }

  /** The same bytes for the same seed and length. */
  public static byte[] random(long seed, int length) {
    byte[] bytes = new byte[length];
    new SplittableRandom(seed).nextBytes(bytes);
    return bytes;
  }
}
