package dev.plait.engine;

import dev.plait.error.ProtocolViolationException;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Admits or refuses the peer's streams, and keeps them until the program accepts them. */
final class Acceptor {
  /** How long a full backlog may pause input that its oldest stream still waits for. */
  private static final long BURST_PATIENCE = Time.SECOND;

  /** An opener that still holds its streams stops here by itself, and would hear of a refusal. */
  private static final int USUAL_PENDING_OPENS = 256;

  private final Engine engine;
  private final Set<EngineStream> backlog = new LinkedHashSet<>();
  private boolean refusing;
  private long fullSince = Time.NEVER;
  private long holdBackUntil = Time.NEVER;

  Acceptor(Engine engine) {
    this.engine = engine;
  }

  boolean isWaiting(EngineStream stream) {
    return !backlog.isEmpty() && backlog.contains(stream);
  }

  /**
   * Whether an open should stay unread for now. A pause is the only way to slow an opener that does
   * not wait for acknowledgements: smux has none, and go-yamux and rust-yamux forget a stream that
   * they have closed. It lasts only while the program keeps accepting.
   */
  boolean holdsBack() {
    holdBackUntil = Time.NEVER;
    if (refusing || !isBacklogFull()) {
      return false;
    }
    fullSince = Math.min(fullSince, engine.now);
    long until = Time.after(fullSince, patience());
    if (engine.now >= until) {
      return false;
    }
    holdBackUntil = until;
    return true;
  }

  private long patience() {
    // A stream that has arrived whole can be served without more input, however long that takes.
    boolean whole = backlog.iterator().next().is(EngineStream.FIN_RECEIVED | EngineStream.RESET);
    long stallTimeout = Time.timeout(engine.config.stallTimeout());
    if (engine.dialect.acknowledges()) {
      return whole && backlog.size() > USUAL_PENDING_OPENS ? stallTimeout : 0;
    }
    return whole ? stallTimeout : BURST_PATIENCE;
  }

  long deadline() {
    return holdBackUntil;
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
    stream.set(EngineStream.ESTABLISHED | EngineStream.UNTOUCHED);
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
    fullSince = Time.NEVER;
    stream.set(EngineStream.HELD);
    engine.acknowledgements.accepted(stream);
    if (stream.failure != null) {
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
