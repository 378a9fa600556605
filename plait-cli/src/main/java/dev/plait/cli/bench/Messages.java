package dev.plait.cli.bench;

import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;

/** Makes messages for the echo service and checks what comes back. For one call at a time. */
final class Messages {
  /** How long a single call, outside a measurement, may take. */
  static final Duration ECHO_TIMEOUT = Duration.ofSeconds(30);

  private final ByteBuffer request = ByteBuffer.allocate(1 + Service.MESSAGE_SIZE);
  private final ByteBuffer reply = ByteBuffer.allocate(Service.MESSAGE_SIZE);
  private long number;

  Messages() {
    request.put(0, Service.ECHO);
  }

  /** Returns the next message with the request before it, for a new stream. */
  ByteBuffer first() {
    return next().position(0);
  }

  /** Each message differs, so that an old echo cannot pass for the next. */
  ByteBuffer next() {
    return request.putLong(1, ++number).position(1);
  }

  /** Returns the room for the rest of the echo. */
  ByteBuffer reply() {
    return reply;
  }

  /** Takes the result of a read into {@link #reply}, and returns whether the echo is whole. */
  boolean isEchoed(int count) throws IOException {
    if (count < 0) {
      throw new EOFException("a stream ended before its echo; is the peer a bench server?");
    }
    if (reply.hasRemaining()) {
      return false;
    }
    if (!Arrays.equals(reply.array(), 0, reply.limit(), request.array(), 1, request.limit())) {
      throw new IOException("an echo differs from what was sent");
    }
    reply.clear();
    return true;
  }
}
