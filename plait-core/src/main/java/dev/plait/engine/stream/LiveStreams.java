package dev.plait.engine.stream;

import dev.plait.config.Config;
import dev.plait.engine.memory.Memory;
import dev.plait.engine.session.Time;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The session's streams and their limit. A stream counts against the limit until it is over for the
 * program, and stays in the table until it is over on the wire too. One that the program has closed
 * <em>lingers</em>: it waits for the peer's FIN, but only for a time.
 */
public final class LiveStreams extends StreamTable {
  private final Config config;
  private final Memory memory;
  private int sets;
  private final StreamSet counted = newSet();

  /** With their deadlines, oldest first. */
  private final Map<StreamState, Long> lingering = new LinkedHashMap<>(2);

  private long lingerCheckAt = Time.NEVER;

  public LiveStreams(Config config, Memory memory, long seed) {
    super(seed);
    this.config = config;
    this.memory = memory;
  }

  public StreamSet newSet() {
    return new StreamSet(sets++);
  }

  public int count() {
    return counted.size();
  }

  public boolean isFull() {
    // Closed streams that a blocked link keeps from finishing must not pile up either.
    return count() >= config.maxStreams()
        || size() - lingering.size() >= 2 * config.maxStreams() + 1024;
  }

  public void add(StreamState stream, int id) {
    stream.id = id;
    counted.add(stream);
    insert(stream);
    memory.chargeStreams(size());
  }

  /** Stops counting a stream that is over for the program. Returns whether it still counts. */
  public boolean recount(StreamState stream) {
    if (stream.isOverForProgram()) {
      counted.remove(stream);
    }
    return counted.contains(stream);
  }

  public void remove(StreamState stream) {
    delete(stream);
    memory.chargeStreams(size());
    if (hasLingering()) {
      lingering.remove(stream);
    }
  }

  public boolean hasLingering() {
    return !lingering.isEmpty();
  }

  /** Starts a stream's linger. If too many linger now, returns the oldest, which must go. */
  public @Nullable StreamState linger(StreamState stream, long now) {
    long until = now + config.linger().toNanos();
    if (lingering.putIfAbsent(stream, until) == null) {
      lingerCheckAt = Math.min(lingerCheckAt, until);
    }
    boolean tooMany = lingering.size() > config.maxStreams() + config.maxPendingOpens();
    return tooMany ? lingering.keySet().iterator().next() : null;
  }

  public long lingerDeadline() {
    return lingerCheckAt;
  }

  /** Returns the oldest stream whose linger is over, if there is one. */
  public @Nullable StreamState lingeredOut(long now) {
    lingerCheckAt = hasLingering() ? lingering.values().iterator().next() : Time.NEVER;
    return lingerCheckAt <= now ? lingering.keySet().iterator().next() : null;
  }
}
