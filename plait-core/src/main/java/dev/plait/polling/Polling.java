package dev.plait.polling;

import java.util.concurrent.Semaphore;
import java.util.function.LongSupplier;

/**
 * Decides when to keep reading an empty socket for a moment rather than sleep. Being woken costs
 * both ends more than a short poll does, so it polls while most waits end that soon, and otherwise
 * only times them. Used by whichever thread may read.
 *
 * <p>On a busy machine it is the polling that makes waits long: it keeps the peer off the
 * processor, or loses it to a third thread for a whole time slice. So once failed polls have cost
 * more than the others saved, it rests for many times as long.
 */
public final class Polling {
  /** Long enough for a nearby peer to answer a batch of calls. */
  static final long SPAN = 200_000;

  /** A short wait adds one and a long one takes two, so waits of both kinds in turn never poll. */
  private static final int SCORE_TO_POLL = 2;

  private static final int MAX_SCORE = 8;

  /** About what a sleep and a wake-up cost. */
  private static final long SAVING = 10_000;

  /** About a time slice; a longer delay has some other cause. */
  private static final long MAX_LOSS = 4_000_000;

  private static final long MAX_SAVED = 2 * MAX_LOSS;
  private static final int REST_FACTOR = 32;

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
  private long saved;
  private long restEndsAt;

  public Polling(boolean enabled) {
    this(enabled, PERMITS, System::nanoTime);
  }

  Polling(boolean enabled, Semaphore permits, LongSupplier clock) {
    this.enabled = enabled;
    this.permits = permits;
    this.clock = clock;
    restEndsAt = clock.getAsLong();
  }

  /** The socket is empty. Returns whether to read it again at once. */
  public boolean tryAgain() {
    if (enabled && state == State.NOT_WAITING) {
      startedAt = clock.getAsLong();
      boolean promising = score >= SCORE_TO_POLL && startedAt - restEndsAt >= 0;
      state = promising && permits.tryAcquire() ? State.POLLING : State.ASLEEP;
    } else if (state == State.POLLING && clock.getAsLong() - startedAt >= SPAN) {
      endWait();
      state = State.GAVE_UP;
    }
    return state == State.POLLING;
  }

  public void inputArrived() {
    if (state == State.POLLING || state == State.ASLEEP) {
      endWait();
    }
    stop();
  }

  /** The poller must go. A wait that it only times goes on, until someone else reads the input. */
  public void stopPolling() {
    if (state != State.ASLEEP) {
      stop();
    }
  }

  /** Ends the wait, if there is one, without learning from it. */
  public void stop() {
    if (state == State.POLLING) {
      permits.release();
    }
    state = State.NOT_WAITING;
  }

  private void endWait() {
    long now = clock.getAsLong();
    long waited = now - startedAt;
    score = waited < SPAN ? Math.min(MAX_SCORE, score + 1) : Math.max(0, score - 2);
    if (state == State.POLLING) {
      saved =
          waited < SPAN ? Math.min(MAX_SAVED, saved + SAVING) : saved - Math.min(waited, MAX_LOSS);
      if (saved < 0) {
        restEndsAt = now - saved * REST_FACTOR;
        saved = 0;
      }
    }
    stop();
  }
}
