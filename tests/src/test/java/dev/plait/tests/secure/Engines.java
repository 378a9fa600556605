package dev.plait.tests.secure;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLEngineResult.HandshakeStatus;
import javax.net.ssl.SSLException;

/** Joins two SSLEngines in memory, as a program on the bare engine would. */
final class Engines {
  private static final int ROOM = 64 * 1024;
  private static final int ROUNDS = 20;

  private Engines() {}

  /** Shakes hands, and carries on until any session tickets have arrived. */
  static void shakeHands(SSLEngine client, SSLEngine server) throws SSLException {
    shakeHands(client, server, false);
  }

  /** With {@code splitHello}, each byte of the server's hello arrives in a record of its own. */
  static void shakeHands(SSLEngine client, SSLEngine server, boolean splitHello)
      throws SSLException {
    ByteBuffer up = ByteBuffer.allocate(ROOM);
    ByteBuffer down = ByteBuffer.allocate(ROOM);
    step(client, down, up, 0);
    step(server, up, down, 0);
    if (splitHello) {
      down = splitFirstRecord(down.flip());
    }
    for (int round = 0; round < 2 * ROUNDS; round++) {
      // Some providers send their tickets only with data.
      int data = round == ROUNDS ? 1 : 0;
      step(client, down, up, data);
      step(server, up, down, data);
    }
    assertThat(client.getHandshakeStatus()).isEqualTo(HandshakeStatus.NOT_HANDSHAKING);
    assertThat(server.getHandshakeStatus()).isEqualTo(HandshakeStatus.NOT_HANDSHAKING);
  }

  private static void step(SSLEngine engine, ByteBuffer in, ByteBuffer out, int data)
      throws SSLException {
    int consumed;
    do {
      consumed = engine.unwrap(in.flip(), ByteBuffer.allocate(ROOM)).bytesConsumed();
      in.compact();
      for (Runnable task = engine.getDelegatedTask();
          task != null;
          task = engine.getDelegatedTask()) {
        task.run();
      }
    } while (consumed > 0);
    engine.wrap(ByteBuffer.allocate(data), out);
  }

  private static ByteBuffer splitFirstRecord(ByteBuffer records) {
    ByteBuffer split = ByteBuffer.allocate(ROOM);
    byte type = records.get();
    char version = records.getChar();
    for (int left = records.getChar(); left > 0; left--) {
      split.put(type).putChar(version).putChar((char) 1).put(records.get());
    }
    return split.put(records);
  }
}
