package dev.plait.engine;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Completes each flush once the connection has accepted what was written before it. */
final class Flushes {
  /** A stream's output up to a point. Later writes do not delay it. */
  private record Target(EngineStream stream, long offset, boolean fin) {
    Target(EngineStream stream, long unsent) {
      this(stream, stream.sent + unsent, stream.owesFin() && unsent == stream.unsent());
    }

    boolean isFramed() {
      return stream.is(EngineStream.RESET)
          || (stream.sent >= Math.min(offset, stream.sent + stream.unsent())
              && !(fin && stream.owesFin()));
    }
  }

  private static final class Flush {
    final CompletableFuture<Void> done = new CompletableFuture<>();
    final List<Target> unframed = new ArrayList<>();
    final @Nullable EngineStream only;

    /** The connection offset to reach, known once every target is framed. */
    long end = Long.MAX_VALUE;

    Flush(@Nullable EngineStream only) {
      this.only = only;
    }
  }

  private final Engine engine;
  private final List<Flush> pending = new ArrayList<>();

  Flushes(Engine engine) {
    this.engine = engine;
  }

  CompletableFuture<Void> add(EngineStream stream) {
    // A stream that had finished is not failed with its session.
    IOException failure =
        stream.failure != null || engine.shutdown.isLive()
            ? stream.failure
            : engine.shutdown.cause();
    if (failure != null) {
      boolean allWentOut =
          !stream.is(EngineStream.OUTPUT_LOST)
              && stream.unsent() == 0
              && !engine.writes.isDataPending();
      return allWentOut
          ? CompletableFuture.completedFuture(null)
          : CompletableFuture.failedFuture(failure);
    }
    Flush flush = new Flush(stream);
    flush.unframed.add(new Target(stream, stream.unsent()));
    return start(flush);
  }

  /** Leaves sources out: their bytes are not yet accepted, and may wait for credit without end. */
  CompletableFuture<Void> addAll() {
    Flush flush = new Flush(null);
    engine
        .outbound
        .scheduled()
        .forEach(stream -> flush.unframed.add(new Target(stream, stream.outbox.size())));
    return start(flush);
  }

  private CompletableFuture<Void> start(Flush flush) {
    if (isDone(flush)) {
      return CompletableFuture.completedFuture(null);
    }
    pending.add(flush);
    return flush.done;
  }

  void check() {
    if (pending.isEmpty()) {
      return;
    }
    pending.removeIf(
        flush -> {
          boolean done = flush.done.isDone() || isDone(flush);
          if (done) {
            engine.events.defer(unused -> flush.done.complete(null));
          }
          return done;
        });
  }

  private boolean isDone(Flush flush) {
    List<Target> unframed = flush.unframed;
    while (!unframed.isEmpty() && unframed.get(unframed.size() - 1).isFramed()) {
      unframed.remove(unframed.size() - 1);
    }
    // Opens and resets count too, and they wait in the control queue.
    if (flush.end == Long.MAX_VALUE && unframed.isEmpty() && engine.control.size() == 0) {
      flush.end = engine.writes.produced();
    }
    return engine.writes.written() >= flush.end;
  }

  /** Fails the flushes of a stream whose bytes will now never be sent. */
  void failStream(EngineStream stream, IOException cause) {
    if (!pending.isEmpty() && stream.is(EngineStream.OUTPUT_LOST)) {
      pending.removeIf(flush -> flush.only == stream && fail(flush, cause));
    }
  }

  void failAll(IOException cause) {
    pending.removeIf(flush -> fail(flush, cause));
  }

  private boolean fail(Flush flush, IOException cause) {
    engine.events.defer(unused -> flush.done.completeExceptionally(cause));
    return true;
  }
}
