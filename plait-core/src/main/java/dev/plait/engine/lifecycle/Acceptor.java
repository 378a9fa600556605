package dev.plait.engine.lifecycle;

import dev.plait.config.Config;
import dev.plait.dialect.Dialect;
import dev.plait.engine.memory.Memory;
import dev.plait.engine.receive.Acknowledgements;
import dev.plait.engine.report.Events;
import dev.plait.engine.report.Observer;
import dev.plait.engine.report.Observer.Counter;
import dev.plait.engine.session.SessionState;
import dev.plait.engine.session.Time;
import dev.plait.engine.stream.LiveStreams;
import dev.plait.engine.stream.StreamLife.Event;
import dev.plait.engine.stream.StreamLife.State;
import dev.plait.engine.stream.StreamState;
import dev.plait.error.ProtocolViolationException;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Admits or refuses the peer's streams, and keeps them until the program accepts them. */
public final class Acceptor {
  private final SessionState session;
  private final LiveStreams streams;
  private final Memory memory;
  private final Dialect dialect;
  private final Acknowledgements acknowledgements;
  private final Events events;
  private final Observer observer;
  private final Set<StreamState> backlog = new LinkedHashSet<>(2);
  private boolean refusing;
  private long fullSince = Time.NEVER;

  /** When the open that {@link #holdsBack} last held back will be refused instead. */
  public long holdBackUntil;

  public Acceptor(
      SessionState session,
      LiveStreams streams,
      Memory memory,
      Dialect dialect,
      Acknowledgements acknowledgements,
      Events events,
      Observer observer) {
    this.session = session;
    this.streams = streams;
    this.memory = memory;
    this.dialect = dialect;
    this.acknowledgements = acknowledgements;
    this.events = events;
    this.observer = observer;
  }

  /**
   * Whether an open should stay unread for now. A pause is the only way to slow an opener that does
   * not wait for acknowledgements. It lasts only while the program keeps accepting.
   */
  public boolean holdsBack() {
    if (refusing || backlog.size() < session.config.acceptBacklog()) {
      return false;
    }
    fullSince = Math.min(fullSince, session.now);
    StreamState oldest = backlog.iterator().next();
    boolean whole = oldest.hasReceivedFin() || oldest.isReset();
    long stallTimeout = Time.timeout(session.config.stallTimeout());
    long patience = dialect.opening().backlogPatience(whole, backlog.size(), stallTimeout);
    holdBackUntil = Time.after(fullSince, patience);
    return session.now < holdBackUntil;
  }

  /** Returns the peer's new stream, or null if it was refused. */
  public @Nullable StreamState admit(int id, Supplier<StreamState> newStream)
      throws ProtocolViolationException {
    if (id == 0) {
      throw badOpen(id, "which is the session's own");
    } else if (session.ownsId(id)) {
      String role = session.client ? "clients" : "servers";
      throw badOpen(id, "an id of this end's: both ends are " + role);
    } else if (streams.get(id) != null) {
      throw badOpen(id, "which is already open");
    } else if (refusing || reachedLimit()) {
      observer.count(Counter.REFUSED, 1);
      dialect.ending().refuse(id);
      return null;
    }
    StreamState stream = newStream.get();
    stream.on(dialect.opening().openReceived());
    streams.add(stream, id);
    acknowledgements.admitted(stream);
    backlog.add(stream);
    events.raiseAcceptable();
    return stream;
  }

  private static ProtocolViolationException badOpen(int id, String fault) {
    return new ProtocolViolationException(
        "the peer opened stream " + Integer.toUnsignedString(id) + ", " + fault);
  }

  private boolean reachedLimit() {
    Config config = session.config;
    if (backlog.size() >= config.acceptBacklog()) {
      warn("%d wait to be accepted (acceptBacklog)", config.acceptBacklog());
    } else if (streams.isFull()) {
      warn("%d are open (maxStreams)", config.maxStreams());
    } else if (!memory.affordsStreams(streams.size() + 1)) {
      warn("%d are open, and the sessions have spent their budget (sharedBudget)", streams.size());
    } else if (dialect.opening().refusesForMemory() && !memory.mayAdmitStreams()) {
      warn("unread data fills most of the memory budget of %d bytes", memory.limit());
    } else {
      return false;
    }
    return true;
  }

  private void warn(String reason, long value) {
    observer.warn("refusing new streams: " + reason, value);
  }

  public @Nullable StreamState accept() {
    if (backlog.isEmpty()) {
      return null;
    }
    StreamState stream = backlog.iterator().next();
    backlog.remove(stream);
    fullSince = Time.NEVER;
    stream.on(Event.CLAIM);
    acknowledgements.accepted(stream);
    if (!stream.inbox.isEmpty() || !stream.is(State.READING)) {
      events.raise(stream, Events.READABLE | (stream.failure == null ? 0 : Events.FAILED));
    }
    observer.opened(stream, true);
    return stream;
  }

  /** A stream that is reset before it is accepted costs the program nothing. */
  void dropFromBacklog(StreamState stream) {
    if (stream.is(State.UNCLAIMED)) {
      backlog.remove(stream);
      stream.on(Event.RELEASE);
    }
  }

  /** Refuses all further streams, and returns those that wait. */
  public List<StreamState> refuseAll() {
    refusing = true;
    return List.copyOf(backlog);
  }

  void peerIsLeaving() {
    acknowledgements.peerIsLeaving(List.copyOf(backlog));
  }
}
