package dev.plait.engine;

import dev.plait.error.PlaitException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Completes each flush once the connection has accepted what was written before it. */
final class Flushes {

  private static final class Flush {
    final CompletableFuture<Void> done = new CompletableFuture<>();
    final List<OutputTarget> unframed = new ArrayList<>();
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
    PlaitException failure =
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
          : CompletableFuture.failedFuture(engine.refusals.tell(stream, failure));
    }
    Flush flush = new Flush(stream);
    flush.unframed.add(new OutputTarget(stream, stream.unsent()));
    return start(flush);
  }

  /** Leaves sources out: their bytes are not yet accepted, and may wait for credit without end. */
  CompletableFuture<Void> addAll() {
    Flush flush = new Flush(null);
    engine
        .outbound
        .scheduled()
        .forEach(stream -> flush.unframed.add(new OutputTarget(stream, stream.outbox.size())));
    return start(flush);
  }

  /** Takes in what a source has to send as well, if it has credit or its stream is complete. */
  CompletableFuture<Void> addAllOffered() {
    Flush flush = new Flush(null);
    for (EngineStream stream : engine.streams.snapshot()) {
      long offered = stream.is(EngineStream.OUTPUT_SHUT) ? stream.unsent() : stream.sendable();
      flush.unframed.add(new OutputTarget(stream, offered));
    }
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
    List<OutputTarget> unframed = flush.unframed;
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
  void failStream(EngineStream stream, PlaitException cause) {
    if (!pending.isEmpty() && stream.is(EngineStream.OUTPUT_LOST)) {
      pending.removeIf(
          flush -> flush.only == stream && fail(flush, engine.refusals.tell(stream, cause)));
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
