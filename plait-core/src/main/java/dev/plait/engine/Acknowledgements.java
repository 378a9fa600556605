package dev.plait.engine;

import static dev.plait.engine.EngineStream.ACKNOWLEDGED;
import static dev.plait.engine.EngineStream.FIN_RECEIVED;
import static dev.plait.engine.EngineStream.MAY_FILL;
import static dev.plait.engine.EngineStream.UNTOUCHED;

import dev.plait.wire.Dialect;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * Decides when an accepted stream is acknowledged, which is what lets the peer open another.
 *
 * <p>That is at once, unless much data lies, or may come to lie, in streams that the program has
 * not touched yet. A program that accepts quickly and queues the streams for slow workers then
 * slows the opener just as a slow acceptor does.
 */
final class Acknowledgements {
  /** hashicorp/yamux closes the connection if an open has no answer for 75 s. */
  private static final long LONGEST_DELAY = 60 * Time.SECOND;

  /**
   * The part of the memory limit that the first windows of acknowledged streams may come to take.
   */
  private static final int SHARE_OF_MEMORY = 12;

  private final Engine engine;
  private final IdleWatch watch;

  /** With their deadlines, oldest first. */
  private final Map<EngineStream, Long> withheld = new LinkedHashMap<>();

  /** The streams marked {@link EngineStream#MAY_FILL}, and how many of them have proved idle. */
  private int mayFill;

  private int idle;

  Acknowledgements(Engine engine) {
    this.engine = engine;
    watch = new IdleWatch(engine.receipts, engine.memory);
  }

  void accepted(EngineStream stream) {
    if (!engine.dialect.acknowledges() || (withheld.isEmpty() && mayInvite())) {
      send(stream);
    } else if (!stream.is(ACKNOWLEDGED)) {
      if (withheld.isEmpty()) {
        watch.restart();
      }
      withheld.put(stream, engine.now + LONGEST_DELAY);
      watch.askAgain();
      review();
    }
  }

  private boolean mayInvite() {
    long windows = Math.max(1, engine.memory.limit() / SHARE_OF_MEMORY / Dialect.IMPLICIT_WINDOW);
    return engine.memory.mayInviteStreams() && mayFill - idle < windows * watch.trust(engine.now);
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
    expectsNoMore(stream);
  }

  /** No more bytes will come to lie in the stream without the program's doing. */
  void expectsNoMore(EngineStream stream) {
    if (stream.is(MAY_FILL)) {
      stream.clear(MAY_FILL);
      mayFill--;
      idle = Math.max(0, idle - 1);
    }
    review();
  }

  /** Sends the acknowledgements that are due. Streams that stay empty hold none up. */
  void review() {
    if (withheld.isEmpty()) {
      return;
    }
    if (watch.provesIdle(engine.now)) {
      idle = mayFill;
    }
    while (!withheld.isEmpty() && mayInvite()) {
      sendOldest();
    }
    if (isWatching() && engine.shutdown.isLive() && watch.takePing(engine.now)) {
      engine.pings.request();
    }
  }

  private boolean isWatching() {
    return !withheld.isEmpty() && engine.memory.mayInviteStreams();
  }

  /**
   * Streams that have arrived whole outlive the session here, which a closing opener needs to hear.
   */
  void peerIsLeaving() {
    while (!withheld.isEmpty()) {
      sendOldest();
    }
    engine.acceptor.waiting().stream()
        .filter(stream -> stream.is(FIN_RECEIVED))
        .forEach(this::send);
  }

  private void send(EngineStream stream) {
    if (!engine.shutdown.isLive() || stream.is(EngineStream.RESET | ACKNOWLEDGED)) {
      return;
    }
    stream.set(ACKNOWLEDGED);
    if (engine.dialect.acknowledges()) {
      engine.control.add(ControlQueue.Type.ACK, stream.id, 0);
      if (stream.is(UNTOUCHED) && !stream.is(FIN_RECEIVED)) {
        stream.set(MAY_FILL);
        mayFill++;
      }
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
    return Math.min(oldestDueAt(), isWatching() ? watch.deadline() : Time.NEVER);
  }

  private long oldestDueAt() {
    return withheld.isEmpty() ? Time.NEVER : withheld.values().iterator().next();
  }

  void tick(long now) {
    while (now >= oldestDueAt()) {
      sendOldest();
    }
    review();
  }
}
