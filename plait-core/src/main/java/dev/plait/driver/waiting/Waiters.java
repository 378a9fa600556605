package dev.plait.driver.waiting;

import static dev.plait.threads.Clock.NEVER;

import dev.plait.threads.Clock;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableSet;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * A session's waiting calls. The thread that makes one possible also completes it, so that a woken
 * caller has only to pick up its result. Guarded by the session's lock.
 */
public final class Waiters {
  private static final Comparator<Waiter<?>> BY_EXPIRY =
      Comparator.<Waiter<?>>comparingLong(waiter -> waiter.expiry)
          .thenComparingLong(waiter -> waiter.number);

  /** So that a crash can reach them without the engine. */
  private final List<Waiter<?>> all = new ArrayList<>(0);

  private @Nullable NavigableSet<Waiter<?>> timedCallbacks;
  private long entered;
  private long firstExpiry = NEVER;

  // Linked through themselves, so that no wake-up is lost for want of memory.
  private @Nullable Waiter<?> firstToWake;
  private @Nullable Waiter<?> lastToWake;

  private @Nullable Wave wave;
  private int waves;

  void enter(Waiter<?> waiter) {
    all.add(waiter);
    waiter.index = all.size() - 1;
    waiter.number = ++entered;
    waiter.joinBefore(waiter.gate);
    if (waiter.thread == null) {
      setExpiry(waiter, waiter.currentExpiry());
    }
    if (!waiter.call.standsInLine()) {
      waiter.call.waits(() -> attempt(waiter));
    }
  }

  /** Completes the calls at the head of a line, up to the first that must wait on. */
  public void advance(Gate gate) {
    boolean moved = true;
    while (moved && gate.next instanceof Waiter<?> first) {
      moved = attempt(first);
    }
  }

  /** Attempts each call at a gate where they do not stand in line. */
  public void attemptAll(Gate gate) {
    at(gate).forEach(this::attempt);
  }

  public boolean hasAny(Gate gate, Predicate<Call<?>> test) {
    return !gate.isEmpty() && at(gate).stream().anyMatch(waiter -> test.test(waiter.call));
  }

  /** Whether a call that no thread waits for is at the gate. */
  public boolean hasCallback(Gate gate) {
    return !gate.isEmpty() && at(gate).stream().anyMatch(waiter -> waiter.thread == null);
  }

  /** Changes a gate's timeout or deadline, and has the calls that wait there follow it. */
  public void retime(Gate gate, Consumer<Gate> change) {
    change.accept(gate);
    if (gate.isEmpty()) {
      return;
    }
    long now = Clock.now();
    for (Waiter<?> waiter : at(gate)) {
      if (waiter.over) {
        continue;
      }
      if (waiter.currentExpiry() <= now) {
        giveUp(waiter, waiter.timedOut());
      } else if (waiter.thread == null) {
        setExpiry(waiter, waiter.currentExpiry());
      } else {
        nudge(waiter);
      }
    }
  }

  private static List<Waiter<?>> at(Gate gate) {
    List<Waiter<?>> waiters = new ArrayList<>();
    for (Ring at = gate.next; at instanceof Waiter<?> waiter; at = at.next) {
      waiters.add(waiter);
    }
    return waiters;
  }

  /** Returns whether the call is over. */
  private <T extends @Nullable Object> boolean attempt(Waiter<T> waiter) {
    if (waiter.index < 0) {
      return true;
    }
    if (waiter.needsItsThread()) {
      nudge(waiter);
      return false;
    }
    try {
      if (!waiter.call.attempt()) {
        return false;
      }
      waiter.result = waiter.call.result();
      end(waiter, null);
    } catch (IOException | RuntimeException e) {
      fail(waiter, e);
    }
    return true;
  }

  private static void nudge(Waiter<?> waiter) {
    waiter.nudged = true;
    waiter.wakeThread();
  }

  /** Fails a call that still waits, and lets the next in line have its turn. */
  void giveUp(Waiter<?> waiter, Throwable reason) {
    fail(waiter, reason);
    if (waiter.call.standsInLine()) {
      advance(waiter.gate);
    }
  }

  /**
   * What was queued behind an unfinished write fails with it, or the stream would have a hole. Only
   * the writes of two blocked threads have no order that a program could count on.
   */
  private void fail(Waiter<?> waiter, Throwable reason) {
    Ring behind = waiter.call.hasBytesToSend() ? waiter.next : waiter.gate;
    end(waiter, reason);
    while (behind instanceof Waiter<?> follower) {
      behind = follower.next;
      if (waiter.thread == null || follower.thread == null) {
        end(follower, follower.failedBehind(reason));
      }
    }
  }

  /** Fails every call, whatever state the engine is in. */
  void failAll(Throwable cause) {
    while (!all.isEmpty()) {
      try {
        end(all.get(all.size() - 1), cause);
      } catch (RuntimeException | Error e) {
        // It has its outcome all the same, and the others must get theirs.
      }
    }
  }

  private void end(Waiter<?> waiter, @Nullable Throwable failure) {
    Waiter<?> moved = all.remove(all.size() - 1);
    if (moved != waiter) {
      all.set(waiter.index, moved);
      moved.index = waiter.index;
    }
    waiter.index = -1;
    waiter.leaveRing();
    waiter.failure = failure;
    try {
      setExpiry(waiter, NEVER);
      if (failure != null) {
        waiter.call.withdraw();
      } else if (waiter.thread != Thread.currentThread()) {
        joinWave(waiter);
      }
    } finally {
      waiter.over = true;
      if (waiter.thread != Thread.currentThread()) {
        wakeLater(waiter);
      }
    }
  }

  private void wakeLater(Waiter<?> waiter) {
    if (lastToWake == null) {
      firstToWake = waiter;
    } else {
      lastToWake.nextToWake = waiter;
    }
    lastToWake = waiter;
  }

  /** Returns the first of those to be woken once the lock is released. */
  @Nullable Waiter<?> takeToWake() {
    Waiter<?> first = firstToWake;
    firstToWake = null;
    lastToWake = null;
    return first;
  }

  private void joinWave(Waiter<?> waiter) {
    if (wave == null || wave.isOver() || wave.overdue) {
      wave = new Wave(Clock.now());
      waves++;
    }
    wave.add();
    waiter.wave = wave;
  }

  /** Returns a count that changes with each new wave. */
  int waves() {
    return waves;
  }

  /** Returns until when output should wait for callers that were just woken, or 0. */
  public long gatheringUntil() {
    return wave != null && wave.holdsOutput() ? wave.endsAt : 0;
  }

  private void setExpiry(Waiter<?> waiter, long expiry) {
    if (expiry == waiter.expiry) {
      return;
    }
    NavigableSet<Waiter<?>> timed = timedCallbacks();
    timed.remove(waiter);
    waiter.expiry = expiry;
    if (expiry != NEVER) {
      timed.add(waiter);
    }
    firstExpiry = timed.isEmpty() ? NEVER : timed.first().expiry;
  }

  private NavigableSet<Waiter<?>> timedCallbacks() {
    if (timedCallbacks == null) {
      timedCallbacks = new TreeSet<>(BY_EXPIRY);
    }
    return timedCallbacks;
  }

  /** Returns when the first callback's call times out. */
  public long deadline() {
    return firstExpiry;
  }

  public void tick(long now) {
    while (firstExpiry <= now) {
      Waiter<?> expired = timedCallbacks().first();
      giveUp(expired, expired.timedOut());
    }
    if (wave != null && wave.endsAt <= now) {
      wave.overdue = true;
    }
  }

  /** Output has been sent. A wave that ran out of time may now gather the next. */
  public void outputSent(long now) {
    if (wave != null && wave.overdue && !wave.renew(now)) {
      wave = null;
    }
  }
}
