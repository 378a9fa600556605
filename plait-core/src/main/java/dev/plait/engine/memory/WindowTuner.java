package dev.plait.engine.memory;

import dev.plait.engine.session.Time;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Sizes receive windows at three times what the program reads in one round trip. A window that is
 * the bottleneck therefore multiplies each round trip, and a slow reader's never grows.
 *
 * <p>Busy streams' windows stay within the memory limit together, so that reading need not pause: a
 * pause also holds up the credit that a program may need before it reads again. A quarter of the
 * limit pays for windows up to their initial size and a half for growth, each shared equally. A
 * share returns when its stream slows, idles or ends. Credit already granted cannot be taken back,
 * but it is not renewed.
 */
public final class WindowTuner {
  private static final int GAIN = 3;
  private static final int SMALLEST = 4 * 1024;

  /** Below this, scheduling delays matter more than the path does. */
  private static final long MIN_ROUND_TRIP = Time.MILLISECOND;

  /** From here on, growing afresh for each stream costs time that a user notices. */
  private static final long FAR = 5 * Time.MILLISECOND;

  private static final long MIN_IDLE = Time.SECOND;
  private static final long MEMORY_SPAN = 10 * Time.SECOND;

  /** One stream's state, made when it first earns an update. */
  public static final class Window {
    /** Its share of the first pool; 0 while it is idle. */
    private int base;

    private int growth;
    private boolean wantsGrowth;
    private long periodStart;
    private long consumedBefore;
    private long readLastPeriod;
    private long usedAt;
  }

  /** An amount that its claimants share equally. */
  private static final class Pool {
    int claimants;
    long taken;

    int retake(int held, long wanted, long size, int least) {
      long share = Math.min(size / Math.max(1, claimants), size - (taken - held));
      int granted = (int) Math.max(least, Math.min(wanted, share));
      taken += granted - held;
      return granted;
    }
  }

  private final int initial;
  private final int max;
  private final Set<Window> busy = new LinkedHashSet<>(2);
  private final Pool bases = new Pool();
  private final Pool growths = new Pool();
  private long idleAfter = MIN_IDLE;
  private long sweepAt = Time.NEVER;
  private int recentSize;
  private long recentAt;

  public WindowTuner(int initial, int max) {
    this.initial = initial;
    this.max = max;
  }

  public int size(@Nullable Window window) {
    return window == null || window.base == 0 ? initial : window.base + window.growth;
  }

  /** How far all windows together have grown. */
  public long growth() {
    return growths.taken;
  }

  /** Resizes a stream's window, given how much it has read in all. */
  public Window tune(
      @Nullable Window existing,
      long consumed,
      long roundTrip,
      long memoryLimit,
      boolean mayGrow,
      long now) {
    long period = Math.max(roundTrip, MIN_ROUND_TRIP);
    Window window = existing;
    long wanted = window == null || window.growth == 0 ? 0 : size(window);
    if (window == null) {
      window = new Window();
      window.periodStart = now;
      if (period >= FAR && now - recentAt < MEMORY_SPAN) {
        wanted = recentSize;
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
      recentSize = window.growth == 0 ? 0 : size(window);
      recentAt = now;
    }
    window.usedAt = now;
    idleAfter = Math.max(MIN_IDLE, 4 * period);
    sweepAt = Math.min(sweepAt, now + idleAfter);
    resize(window, Math.min(max, Math.max(wanted, needed)), memoryLimit, mayGrow);
    return window;
  }

  private void resize(Window window, long wanted, long memoryLimit, boolean mayGrow) {
    if (window.base == 0) {
      busy.add(window);
      bases.claimants++;
    }
    window.base = bases.retake(window.base, initial, memoryLimit / 4, SMALLEST);
    setWantsGrowth(window, wanted > window.base);
    window.growth =
        growths.retake(window.growth, wanted - window.base, mayGrow ? memoryLimit / 2 : 0, 0);
  }

  private void setWantsGrowth(Window window, boolean wants) {
    if (window.wantsGrowth != wants) {
      window.wantsGrowth = wants;
      growths.claimants += wants ? 1 : -1;
    }
  }

  public void release(Window window) {
    if (busy.remove(window)) {
      bases.claimants--;
      setWantsGrowth(window, false);
      window.base = bases.retake(window.base, 0, 0, 0);
      window.growth = growths.retake(window.growth, 0, 0, 0);
    }
  }

  public long deadline() {
    return sweepAt;
  }

  public void tick(long now) {
    if (now < sweepAt) {
      return;
    }
    for (Window window : List.copyOf(busy)) {
      if (now - window.usedAt >= idleAfter) {
        release(window);
      }
    }
    sweepAt = busy.isEmpty() ? Time.NEVER : now + idleAfter;
  }
}
