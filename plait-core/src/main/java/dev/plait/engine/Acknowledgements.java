package dev.plait.engine;

import static dev.plait.engine.EngineStream.UNTOUCHED;

import java.util.LinkedHashMap;
import java.util.Map;

/**
 * Decides when an accepted stream is acknowledged, which is what lets the peer open another.
 *
 * <p>That is at once, unless much data lies in streams that the program has not touched yet. A
 * program that accepts quickly and queues the streams for slow workers then slows the opener just
 * as a slow acceptor does.
 */
final class Acknowledgements {
  /** hashicorp/yamux closes the connection if an open has no answer for 75 s. */
  private static final long LONGEST_DELAY = 60 * Time.SECOND;

  private final Engine engine;

  /** With their deadlines, oldest first. */
  private final Map<EngineStream, Long> withheld = new LinkedHashMap<>();

  Acknowledgements(Engine engine) {
    this.engine = engine;
  }

  void accepted(EngineStream stream) {
    if (engine.dialect.acknowledges() && !engine.memory.mayInviteStreams()) {
      withheld.put(stream, engine.now + LONGEST_DELAY);
    } else {
      send(stream);
    }
  }

  /** The program has begun to use the stream, or the stream is over. */
  void touch(EngineStream stream) {
    if (!stream.is(UNTOUCHED)) {
      return;
    }
    stream.clear(UNTOUCHED);
    engine.memory.addUntouched(-stream.inbox.size());
    if (!withheld.isEmpty() && withheld.remove(stream) != null) {
      send(stream);
    }
    while (!withheld.isEmpty() && engine.memory.mayInviteStreams()) {
      sendOldest();
    }
  }

  private void send(EngineStream stream) {
    if (!engine.shutdown.isLive() || stream.is(EngineStream.RESET)) {
      return;
    }
    if (engine.dialect.acknowledges()) {
      engine.control.add(ControlQueue.Type.ACK, stream.id, 0);
    }
    if (stream.failure == null) {
      engine.credits.announce(stream);
    }
  }

  private void sendOldest() {
    EngineStream oldest = withheld.keySet().iterator().next();
    withheld.remove(oldest);
    send(oldest);
  }

  long deadline() {
    return withheld.isEmpty() ? Time.NEVER : withheld.values().iterator().next();
  }

  void tick(long now) {
    while (now >= deadline()) {
      sendOldest();
    }
  }
}
