package dev.plait.engine.receive;

import dev.plait.engine.link.ControlQueue;
import dev.plait.engine.link.Link;
import dev.plait.engine.memory.Memory;
import dev.plait.engine.session.SessionState;
import dev.plait.engine.session.Time;
import dev.plait.engine.stream.LiveStreams;
import dev.plait.engine.stream.StreamLife.Event;
import dev.plait.engine.stream.StreamLife.State;
import dev.plait.engine.stream.StreamSet;
import dev.plait.engine.stream.StreamState;
import dev.plait.wire.Codec;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * Decides when an accepted stream is acknowledged, which is what lets the peer open another.
 *
 * <p>That is at once, unless much data lies, or may come to lie, in <em>untouched</em> streams:
 * those that the program has yet to read, write or end. A program that accepts quickly and queues
 * the streams for slow workers then slows the opener just as a slow acceptor does.
 */
public final class Acknowledgements {
  /** hashicorp/yamux closes the connection if an open has no answer for 75 s. */
  private static final long LONGEST_DELAY = 60 * Time.SECOND;

  /** The first windows of untouched streams may come to take one part in this many of memory. */
  private static final int SHARE_OF_MEMORY = 12;

  private final SessionState session;
  private final Memory memory;
  private final ControlQueue control;
  private final Credits credits;
  private final IdleWatch watch;
  private final StreamSet untouched;

  /** With their deadlines, oldest first. */
  private final Map<StreamState, Long> withheld = new LinkedHashMap<>(2);

  /** Acknowledged untouched streams that await more bytes, and how many have proved idle. */
  private final StreamSet mayFill;

  private int idle;

  public Acknowledgements(
      SessionState session, LiveStreams streams, Memory memory, Link link, Credits credits) {
    this.session = session;
    this.memory = memory;
    this.credits = credits;
    control = link.control;
    watch = new IdleWatch(link, memory);
    untouched = streams.newSet();
    mayFill = streams.newSet();
  }

  public void admitted(StreamState stream) {
    untouched.add(stream);
  }

  public void buffered(StreamState stream, int count) {
    if (untouched.contains(stream)) {
      memory.addUntouched(count);
    }
  }

  public void accepted(StreamState stream) {
    if (!stream.is(State.UNACKNOWLEDGED) || (withheld.isEmpty() && mayAcknowledge())) {
      send(stream);
      return;
    }
    if (withheld.isEmpty()) {
      watch.restart();
    }
    withheld.put(stream, session.now + LONGEST_DELAY);
    watch.askAgain();
    review();
  }

  private boolean mayAcknowledge() {
    long windows = Math.max(1, memory.limit() / SHARE_OF_MEMORY / Codec.IMPLICIT_WINDOW);
    return memory.mayAcknowledge() && mayFill.size() - idle < windows * watch.trust(session.now);
  }

  /** The program has begun to use the stream, or the stream is over. */
  public void markTouched(StreamState stream) {
    if (untouched.remove(stream)) {
      memory.addUntouched(-stream.inbox.size());
      if (!withheld.isEmpty() && withheld.remove(stream) != null) {
        send(stream);
      }
      expectsNoMore(stream);
    }
  }

  /** No more bytes will come to lie in the stream without the program's doing. */
  public void expectsNoMore(StreamState stream) {
    if (mayFill.remove(stream)) {
      idle = Math.max(0, idle - 1);
    }
    review();
  }

  /** Sends the acknowledgements that are due. Streams that stay empty hold none up. */
  public void review() {
    if (withheld.isEmpty()) {
      return;
    }
    if (watch.provesIdle(session.now)) {
      idle = mayFill.size();
    }
    while (!withheld.isEmpty() && mayAcknowledge()) {
      sendOldest();
    }
    if (isWatching() && session.flowing) {
      watch.pingIfDue(session.now);
    }
  }

  private boolean isWatching() {
    return !withheld.isEmpty() && memory.mayAcknowledge();
  }

  /** Accepted and whole streams outlive the session here, which a closing opener needs to hear. */
  public void peerIsLeaving(List<StreamState> backlog) {
    while (!withheld.isEmpty()) {
      sendOldest();
    }
    backlog.stream().filter(StreamState::hasReceivedFin).forEach(this::send);
  }

  private void send(StreamState stream) {
    if (!session.flowing || stream.isReset()) {
      return;
    }
    if (stream.is(State.UNACKNOWLEDGED)) {
      stream.on(Event.ACKNOWLEDGE);
      control.add(ControlQueue.Type.ACK, stream.id, 0);
      if (untouched.contains(stream) && !stream.hasReceivedFin()) {
        mayFill.add(stream);
      }
    }
    if (stream.failure == null) {
      credits.announce(stream);
    }
  }

  private void sendOldest() {
    StreamState oldest = withheld.keySet().iterator().next();
    withheld.remove(oldest);
    send(oldest);
  }

  public long deadline() {
    return Math.min(oldestDueAt(), isWatching() ? watch.deadline() : Time.NEVER);
  }

  private long oldestDueAt() {
    return withheld.isEmpty() ? Time.NEVER : withheld.values().iterator().next();
  }

  public void tick(long now) {
    while (now >= oldestDueAt()) {
      sendOldest();
    }
    review();
  }
}
