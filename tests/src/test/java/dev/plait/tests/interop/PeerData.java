package dev.plait.tests.interop;

/** The data that the peer programs write and expect. */
public final class PeerData {
  private PeerData() {}

  /** Returns the first bytes of the stream with this label. */
  public static byte[] of(int label, int length) {
    byte[] data = new byte[length];
    for (int i = 0; i < length; i++) {
      data[i] = (byte) (((label * 1_000_003 + i + 1) * 0x9E3779B1) >>> 24);
    }
    return data;
  }
}
