package dev.plait.tests.flood;

import dev.plait.config.Protocol;
import dev.plait.testkit.SmuxFrame;
import dev.plait.testkit.YamuxFrame;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.function.IntFunction;

/** A client's frames in any dialect. Streams are numbered from 0. */
record Frames(Protocol protocol) {
  static final int WINDOW = 256 * 1024;

  private static final int PAYLOAD = 32 * 1024;
  private static final byte[] ENDLESS_DOWNLOAD =
      ByteBuffer.allocate(9).put((byte) 'g').putLong(Long.MAX_VALUE).array();

  static long id(int stream) {
    return 3 + 2L * stream;
  }

  static byte[] repeat(int count, IntFunction<byte[]> frames) {
    ByteArrayOutputStream all = new ByteArrayOutputStream();
    for (int i = 0; i < count; i++) {
      all.writeBytes(frames.apply(i));
    }
    return all.toByteArray();
  }

  static byte[] join(byte[]... frames) {
    return repeat(frames.length, i -> frames[i]);
  }

  byte[] open(int stream) {
    return isYamux()
        ? YamuxFrame.windowUpdate(id(stream), YamuxFrame.SYN, 0).encode()
        : SmuxFrame.syn(smuxVersion(), id(stream)).encode();
  }

  byte[] data(int stream, byte... payload) {
    return isYamux()
        ? YamuxFrame.data(id(stream), 0, payload).encode()
        : SmuxFrame.push(smuxVersion(), id(stream), payload).encode();
  }

  byte[] reset(int stream) {
    return isYamux()
        ? YamuxFrame.windowUpdate(id(stream), YamuxFrame.RST, 0).encode()
        : SmuxFrame.fin(smuxVersion(), id(stream)).encode();
  }

  byte[] ping() {
    return isYamux()
        ? YamuxFrame.ping(YamuxFrame.SYN, 1).encode()
        : SmuxFrame.nop(smuxVersion()).encode();
  }

  /** Opens a stream that the service soon stops reading, because it is stuck writing. */
  byte[] openUnread(int stream) {
    return join(open(stream), data(stream, ENDLESS_DOWNLOAD));
  }

  /** Opens an unread stream and spends all of its credit. */
  byte[] openAndFill(int stream) {
    byte[] full = data(stream, new byte[PAYLOAD]);
    byte[] first = data(stream, new byte[PAYLOAD - ENDLESS_DOWNLOAD.length]);
    return join(openUnread(stream), repeat(WINDOW / PAYLOAD, i -> i == 0 ? first : full));
  }

  /** Opens a stream and asks for an echo of 64 KiB, which is well within its window. */
  byte[] openAndAskForEcho(int stream) {
    byte[] payload = new byte[PAYLOAD];
    payload[0] = 'e';
    return join(open(stream), data(stream, payload), data(stream, payload));
  }

  boolean isYamux() {
    return protocol == Protocol.YAMUX;
  }

  private int smuxVersion() {
    return protocol == Protocol.SMUX1 ? 1 : 2;
  }
}
