package dev.plait.engine;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Sizes receive windows at three times what the program reads in one round trip. A window that is
 * the bottleneck therefore triples each round trip, and a slow reader's never grows.
 *
 * <p>Growth comes out of a pool that growing streams share equally. It returns when a stream slows,
 * idles or ends; credit already granted cannot be taken back, but it is not renewed.
 */
final class WindowTuner {
  private static final int GAIN = 3;

  /** Below this, scheduling delays matter more than the path does. */
  private static final long MIN_ROUND_TRIP = Time.MILLISECOND;

  /** From here on, growing afresh for each stream costs time that a user notices. */
  private static final long FAR = 5 * Time.MILLISECOND;

  private static final long MIN_IDLE = Time.SECOND;
  private static final long MEMORY_SPAN = 10 * Time.SECOND;

  /** One stream's state, made when it first earns an update. */
  static final class Window {
    private int size;
    private long periodStart;
    private long consumedBefore;
    private long readLastPeriod;
    private long usedAt;
  }

  private final int initial;
  private final int max;
  private final Set<Window> growing = new LinkedHashSet<>();
  private long growth;
  private long idleAfter = MIN_IDLE;
  private long sweepAt = Time.NEVER;
  private int recentSize;
  private long recentAt;

  WindowTuner(int initial, int max) {
    this.initial = initial;
    this.max = max;
  }

  int size(@Nullable Window window) {
    return window == null ? initial : window.size;
  }

  /** How far all windows together exceed their initial size. */
  long growth() {
    return growth;
  }

  /**
   * Resizes a stream's window, given how much it has read in all.
   *
   * @param pool how much growth all streams may have together
   */
  Window tune(@Nullable Window existing, long consumed, long roundTrip, long pool, long now) {
    long period = Math.max(roundTrip, MIN_ROUND_TRIP);
    Window window = existing;
    long wanted = size(existing);
    if (window == null) {
      window = new Window();
      window.size = initial;
      window.periodStart = now;
      if (period >= FAR && now - recentAt < MEMORY_SPAN) {
        wanted = Math.max(wanted, recentSize);
      }
    }
    long elapsed = now - window.periodStart;
    long read = consumed - window.consumedBefore;
    // Bytes read over the last round trip, with the part before this period taken in proportion.
    double lately =
        elapsed >= period
            ? (double) read * period / elapsed
            : read + (double) window.readLastPeriod * (period - elapsed) / period;
    long needed = (long) (GAIN * lately);
    if (elapsed >= period) {
      window.readLastPeriod = (long) lately;
      window.periodStart = now;
      window.consumedBefore = consumed;
      if (needed < wanted / 2) {
        wanted -= wanted / 8;
      }
      recentSize = window.size;
      recentAt = now;
    }
    window.usedAt = now;
    idleAfter = Math.max(MIN_IDLE, 4 * period);
    resize(window, Math.min(max, Math.max(wanted, needed)), pool, now);
    return window;
  }

  private void resize(Window window, long wanted, long pool, long now) {
    if (wanted <= initial) {
      release(window);
      return;
    }
    growing.add(window);
    sweepAt = Math.min(sweepAt, now + idleAfter);
    long others = growth - (window.size - initial);
    long share = Math.max(0, Math.min(pool / growing.size(), pool - others));
    window.size = (int) Math.min(wanted, initial + share);
    growth = others + (window.size - initial);
  }

  void release(Window window) {
    growth -= window.size - initial;
    window.size = initial;
    growing.remove(window);
  }

  long deadline() {
    return sweepAt;
  }

  void tick(long now) {
    if (now < sweepAt) {
      return;
    }
    for (Window window : List.copyOf(growing)) {
      if (now - window.usedAt >= idleAfter) {
        release(window);
      }
    }
    sweepAt = growing.isEmpty() ? Time.NEVER : now + idleAfter;
  }
}
