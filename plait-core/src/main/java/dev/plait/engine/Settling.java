package dev.plait.engine;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Tells when the output so far no longer needs this end, without closing the session. */
final class Settling {
  private static final class Wait {
    final CompletableFuture<Void> done = new CompletableFuture<>();
    final CompletableFuture<Void> flushed;

    /** The offset in {@link Receipts} to reach; -1 until the flush is done. */
    long offset = -1;

    /** When a slow link would have carried the output up to there. */
    long carriedAt;

    Wait(CompletableFuture<Void> flushed) {
      this.flushed = flushed;
    }
  }

  private final Engine engine;
  private final List<Wait> waits = new ArrayList<>();

  Settling(Engine engine) {
    this.engine = engine;
  }

  CompletableFuture<Void> add() {
    Receipts receipts = engine.receipts;
    boolean nothingToWaitFor =
        receipts.isConfirmed(receipts.sent())
            && !engine.tail.isUnsent()
            && !engine.tail.isFinUnsent();
    if (nothingToWaitFor || engine.shutdown.isTerminated()) {
      return CompletableFuture.completedFuture(null);
    }
    Wait wait = new Wait(engine.flushes.addAllOffered());
    waits.add(wait);
    return wait.done;
  }

  long deadline() {
    long deadline = Time.NEVER;
    for (int i = 0; i < waits.size(); i++) {
      deadline = Math.min(deadline, nextStepAt(waits.get(i)));
    }
    return deadline;
  }

  private long nextStepAt(Wait wait) {
    if (wait.offset < 0) {
      return wait.flushed.isDone() ? 0 : Time.NEVER;
    }
    if (engine.dialect.canPing()) {
      return engine.receipts.isConfirmed(wait.offset) ? 0 : Time.NEVER;
    }
    return engine.receipts.isPresumed(wait.offset)
        ? 0
        : Math.min(wait.carriedAt, engine.receipts.carriedAt());
  }

  void tick(long now) {
    if (now >= deadline()) {
      waits.removeIf(wait -> now >= nextStepAt(wait) && step(wait));
    }
  }

  /** Returns whether that was its last step. */
  private boolean step(Wait wait) {
    if (wait.offset >= 0) {
      return complete(wait);
    }
    wait.offset = engine.receipts.sent();
    wait.carriedAt = engine.receipts.carriedAt();
    if (engine.dialect.canPing() && !engine.receipts.isConfirmed(wait.offset)) {
      engine.pings.request();
    }
    return false;
  }

  void sessionEnded() {
    waits.removeIf(this::complete);
  }

  private boolean complete(Wait wait) {
    engine.events.defer(unused -> wait.done.complete(null));
    return true;
  }
}
