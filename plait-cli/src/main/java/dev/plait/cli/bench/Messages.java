package dev.plait.cli.bench;

import dev.plait.Stream;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** Sends numbered messages to the echo service and checks what comes back. For one thread. */
final class Messages {
  private final ByteBuffer request = ByteBuffer.allocate(1 + Service.MESSAGE_SIZE);
  private final ByteBuffer reply = ByteBuffer.allocate(Service.MESSAGE_SIZE);
  private long number;

  Messages() {
    request.put(0, Service.ECHO);
  }

  /** Changes the message, so that an old echo cannot pass for the next. */
  Messages next() {
    request.putLong(1, ++number);
    return this;
  }

  /** Sends the request and the message in one write. */
  void sendFirst(Stream stream) throws IOException {
    stream.write(request.position(0));
  }

  void send(Stream stream) throws IOException {
    stream.write(request.position(1));
  }

  void awaitEcho(Stream stream) throws IOException {
    reply.clear();
    while (reply.hasRemaining()) {
      if (stream.read(reply) < 0) {
        throw new EOFException("a stream ended before its echo; is the peer a bench server?");
      }
    }
    if (!Arrays.equals(reply.array(), 0, reply.limit(), request.array(), 1, request.limit())) {
      throw new IOException("an echo differs from what was sent");
    }
  }
}
