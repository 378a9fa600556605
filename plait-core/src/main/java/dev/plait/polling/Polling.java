package dev.plait.polling;

import java.util.concurrent.Semaphore;
import java.util.function.LongSupplier;

/**
 * Decides when to keep reading an empty socket for a moment rather than sleep. Being woken costs
 * both ends more than a short poll does, so it polls while most waits end that soon, and otherwise
 * only times them. Used by whichever thread may read.
 */
public final class Polling {
  /** Long enough for a nearby peer to answer a batch of calls. */
  static final long SPAN = 200_000;

  /** A short wait adds one and a long one takes two, so waits of both kinds in turn never poll. */
  private static final int SCORE_TO_POLL = 2;

  private static final int MAX_SCORE = 8;

  /** Half of the processors at most, over all sessions, and so none if there is only one. */
  private static final Semaphore PERMITS =
      new Semaphore(Runtime.getRuntime().availableProcessors() / 2);

  private enum State {
    NOT_WAITING,
    POLLING,
    ASLEEP,
    GAVE_UP
  }

  private final boolean enabled;
  private final Semaphore permits;
  private final LongSupplier clock;
  private State state = State.NOT_WAITING;
  private int score;
  private long startedAt;

  public Polling(boolean enabled) {
    this(enabled, PERMITS, System::nanoTime);
  }

  Polling(boolean enabled, Semaphore permits, LongSupplier clock) {
    this.enabled = enabled;
    this.permits = permits;
    this.clock = clock;
  }

  /** The socket is empty. Returns whether to read it again at once. */
  public boolean tryAgain() {
    if (enabled && state == State.NOT_WAITING) {
      startedAt = clock.getAsLong();
      state = score >= SCORE_TO_POLL && permits.tryAcquire() ? State.POLLING : State.ASLEEP;
    } else if (state == State.POLLING && !isShort()) {
      judge(false);
      stop();
      state = State.GAVE_UP;
    }
    return state == State.POLLING;
  }

  public void inputArrived() {
    if (state == State.POLLING || state == State.ASLEEP) {
      judge(isShort());
    }
    stop();
  }

  /** Ends the wait, if there is one, without learning from it. */
  public void stop() {
    if (state == State.POLLING) {
      permits.release();
    }
    state = State.NOT_WAITING;
  }

  private boolean isShort() {
    return clock.getAsLong() - startedAt < SPAN;
  }

  private void judge(boolean wasShort) {
    score = wasShort ? Math.min(MAX_SCORE, score + 1) : Math.max(0, score - 2);
  }
}
