package dev.plait.secure;

import java.io.ByteArrayOutputStream;
import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.HashSet;
import java.util.Set;

/**
 * Tells a full handshake from a resumed one by what the server sends in the clear (RFC 8446,
 * 4.1.3). No call of JSSE says which it was, and a session's id and times differ by provider. One
 * thread reads at a time, and any may ask.
 */
final class HandshakeWatcher {
  private static final int HANDSHAKE_RECORD = 22;
  private static final int MESSAGE_HEADER = 4;
  private static final int SERVER_HELLO = 2;
  private static final int CERTIFICATE = 11;
  private static final int PRE_SHARED_KEY = 41;
  private static final int SUPPORTED_VERSIONS = 43;

  private final ByteBuffer recordHeader = ByteBuffer.allocate(5);
  private int leftInRecord;

  /** Holds only bytes that the provider has taken too, so its limit on a message applies. */
  private final ByteArrayOutputStream message = new ByteArrayOutputStream();

  private int messageLength;
  private volatile boolean full;
  private volatile boolean resumed;

  boolean sawResumption() {
    return resumed;
  }

  boolean sawFullHandshake() {
    return full && !resumed;
  }

  /** Takes the server's next bytes, which may be cut anywhere. */
  void read(ByteBuffer bytes) {
    while (bytes.hasRemaining()) {
      byte next = bytes.get();
      if (leftInRecord > 0) {
        leftInRecord--;
        if (recordHeader.get(0) == HANDSHAKE_RECORD) {
          addToMessage(next);
        }
      } else if (!recordHeader.put(next).hasRemaining()) {
        leftInRecord = recordHeader.clear().getChar(3);
      }
    }
  }

  private void addToMessage(byte next) {
    message.write(next);
    if (message.size() == MESSAGE_HEADER) {
      messageLength = MESSAGE_HEADER + (ByteBuffer.wrap(message.toByteArray()).getInt() & 0xffffff);
    }
    if (message.size() == messageLength) {
      inspect(ByteBuffer.wrap(message.toByteArray()));
      message.reset();
    }
  }

  private void inspect(ByteBuffer whole) {
    if (whole.get(0) == SERVER_HELLO) {
      // After a retry request, which has the same form, the second hello decides.
      Set<Integer> extensions = extensionsOf(whole);
      if (extensions.contains(PRE_SHARED_KEY)) {
        resumed = true;
      }
      full = extensions.contains(SUPPORTED_VERSIONS);
    } else if (whole.get(0) == CERTIFICATE) {
      // Only TLS 1.2, which a program may turn on in its own engine, shows this.
      full = true;
    }
  }

  /** Returns none for a malformed hello, which so proves nothing. */
  private static Set<Integer> extensionsOf(ByteBuffer hello) {
    Set<Integer> types = new HashSet<>();
    try {
      skip(hello, MESSAGE_HEADER + 2 + 32); // version and random
      skip(hello, Byte.toUnsignedInt(hello.get())); // session id
      skip(hello, 2 + 1 + 2); // cipher suite, compression and the length of the rest
      while (hello.hasRemaining()) {
        types.add((int) hello.getChar());
        skip(hello, hello.getChar());
      }
      return types;
    } catch (BufferUnderflowException e) {
      return Set.of();
    }
  }

  private static void skip(ByteBuffer bytes, int count) {
    bytes.get(new byte[count]);
  }
}
