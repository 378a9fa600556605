package dev.plait.engine;

import dev.plait.error.ProtocolViolationException;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Admits or refuses the peer's streams, and keeps them until the program accepts them. */
final class Acceptor {
  /** How long a full backlog may pause input when nothing else slows the opener. */
  private static final long BURST_PATIENCE = Time.SECOND;

  private final Engine engine;
  private final Set<EngineStream> backlog = new LinkedHashSet<>();
  private boolean refusing;
  private boolean holdingBack;
  private long holdBackUntil = Time.NEVER;

  Acceptor(Engine engine) {
    this.engine = engine;
  }

  boolean isWaiting(EngineStream stream) {
    return !backlog.isEmpty() && backlog.contains(stream);
  }

  /**
   * Whether an open should stay unread for now. Without acknowledgements, pausing input is the only
   * way to carry a burst; it lasts only while the program keeps accepting.
   */
  boolean holdsBack() {
    holdingBack = false;
    if (engine.dialect.acknowledges() || refusing || !isBacklogFull()) {
      return false;
    }
    if (holdBackUntil == Time.NEVER) {
      holdBackUntil = engine.now + BURST_PATIENCE;
    }
    holdingBack = engine.now < holdBackUntil;
    return holdingBack;
  }

  long deadline() {
    return holdingBack ? holdBackUntil : Time.NEVER;
  }

  /** Returns the peer's new stream, or null if it was refused. */
  @Nullable EngineStream admit(int id) throws ProtocolViolationException {
    if (id == 0) {
      throw new ProtocolViolationException("the peer opened stream 0, which is the session's own");
    }
    if (engine.opener.ownsId(id)) {
      throw new ProtocolViolationException(
          "the peer opened stream "
              + Integer.toUnsignedString(id)
              + ", an id of this end's: both ends are "
              + ((id & 1) == 1 ? "clients" : "servers"));
    }
    if (engine.streams.get(id) != null) {
      throw new ProtocolViolationException(
          "the peer opened stream " + Integer.toUnsignedString(id) + ", which is already open");
    }
    if (refusing || reachedLimit()) {
      engine.counters.streamsRefused++;
      engine.streams.refuse(id);
      return null;
    }
    EngineStream stream = new EngineStream(engine);
    stream.set(EngineStream.ESTABLISHED);
    engine.streams.add(stream, id);
    backlog.add(stream);
    engine.events.raiseAcceptable();
    return stream;
  }

  private boolean reachedLimit() {
    Guards guards = engine.guards;
    if (isBacklogFull()) {
      guards.fire(Guards.Guard.BACKLOG, engine.config.acceptBacklog());
    } else if (engine.streams.isFull()) {
      guards.fire(Guards.Guard.STREAM_LIMIT, engine.config.maxStreams());
    } else if (!engine.memory.affordsStreams(engine.streams.tableSize() + 1)) {
      guards.fire(Guards.Guard.SHARED_BUDGET, engine.streams.tableSize());
    } else if (engine.dialect.acknowledges() && !engine.memory.mayAdmitStreams()) {
      // A peer that cannot see a refusal is better slowed by the pause that comes next.
      guards.fire(Guards.Guard.MEMORY, engine.memory.limit());
    } else {
      return false;
    }
    return true;
  }

  private boolean isBacklogFull() {
    return backlog.size() >= engine.config.acceptBacklog();
  }

  @Nullable EngineStream accept() {
    if (backlog.isEmpty()) {
      return null;
    }
    Iterator<EngineStream> oldest = backlog.iterator();
    EngineStream stream = oldest.next();
    oldest.remove();
    holdBackUntil = Time.NEVER;
    stream.set(EngineStream.HELD);
    if (engine.dialect.acknowledges() && engine.shutdown.isLive()) {
      engine.control.add(ControlQueue.Type.ACK, stream.id, 0);
    }
    if (stream.failure == null) {
      engine.credits.announce(stream);
    } else {
      engine.events.raise(stream, Events.FAILED | Events.READABLE);
    }
    if (!stream.inbox.isEmpty() || stream.is(EngineStream.FIN_RECEIVED)) {
      engine.events.raise(stream, Events.READABLE);
    }
    engine.counters.streamsAccepted++;
    StreamEvents.opened(stream, true);
    return stream;
  }

  /** A stream that is reset before it is accepted costs the program nothing. */
  void withdraw(EngineStream stream) {
    backlog.remove(stream);
  }

  List<EngineStream> waiting() {
    return List.copyOf(backlog);
  }

  void refuseAll() {
    refusing = true;
  }
}
