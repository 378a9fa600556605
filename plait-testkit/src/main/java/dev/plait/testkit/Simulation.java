package dev.plait.testkit;

import dev.plait.engine.Engine;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.BooleanSupplier;

/**
 * Engines on a {@link SimulatedLink}. Nothing moves outside {@link #step} and the run methods,
 * which call the listeners and jump the clock from one event to the next. They never wait, and the
 * same calls give the same run. Not thread-safe.
 *
 * <p>They throw an {@link AssertionError} if the engines stay busy without moving a byte, or if the
 * thread is interrupted.
 */
public abstract sealed class Simulation permits EnginePair, ScriptedEngine {
  private static final Duration IDLE_LIMIT = Duration.ofHours(1);
  private static final int MAX_FRUITLESS_TURNS = 100_000;

  private final SimulatedClock clock = new SimulatedClock();
  private final List<EngineDriver> drivers = new ArrayList<>();
  private final SimulatedLink link;
  private long bytesMoved;
  private int fruitlessTurns;

  Simulation(Link link) {
    this.link = SimulatedLink.of(link, clock);
  }

  final EngineDriver drive(Engine engine, LinkEnd end) {
    EngineDriver driver = new EngineDriver(engine, end);
    drivers.add(driver);
    return driver;
  }

  /** Returns the clock. To advance it by hand is to freeze the engines for that long. */
  public final SimulatedClock clock() {
    return clock;
  }

  /** Returns the link, whose {@link SimulatedLink#control} changes, stalls and cuts it. */
  public final SimulatedLink link() {
    return link;
  }

  /** From now on, hands the engines their input in pieces of random size, down to one byte. */
  public final void splitInput(long seed) {
    SplittableRandom random = new SplittableRandom(seed);
    drivers.forEach(driver -> driver.splitInput(random.split()));
  }

  /**
   * Gives each engine one turn or, if none had anything to do, moves the clock to the next arrival
   * or timer.
   *
   * @return false if nothing will ever happen again
   */
  public final boolean step() {
    if (turn()) {
      return true;
    }
    long next = nextEvent();
    if (next != Transit.NEVER) {
      advanceTo(next);
    }
    return next != Transit.NEVER;
  }

  /**
   * Runs until no engine has work and no byte is on its way. It does not wait for timers, but runs
   * those that fall due meanwhile.
   *
   * @throws AssertionError if that takes more than a simulated hour
   */
  public final void runUntilIdle() {
    long limit = after(IDLE_LIMIT);
    while (true) {
      if (!turn()) {
        if (link.nextEvent() == Transit.NEVER) {
          return;
        } else if (clock.nanoTime() >= limit) {
          throw new AssertionError("the link is still busy after " + IDLE_LIMIT);
        }
        advanceTo(nextEvent());
      }
    }
  }

  /** Runs for exactly {@code duration} of simulated time. */
  public final void runFor(Duration duration) {
    run(() -> false, after(duration));
  }

  /**
   * Runs until {@code condition} holds. It is asked after every turn, and may use the engines.
   *
   * @return the simulated time that this took
   * @throws AssertionError if it does not hold within {@code limit}
   */
  public final Duration runUntil(BooleanSupplier condition, Duration limit) {
    long start = clock.nanoTime();
    if (!run(condition, after(limit))) {
      throw new AssertionError("the condition did not hold within " + limit + describeEngines());
    }
    return Duration.ofNanos(clock.nanoTime() - start);
  }

  private boolean run(BooleanSupplier condition, long until) {
    while (!condition.getAsBoolean()) {
      if (!turn()) {
        if (clock.nanoTime() >= until) {
          return false;
        }
        advanceTo(Math.min(until, nextEvent()));
        turn();
      }
    }
    return true;
  }

  private long after(Duration duration) {
    if (duration.isNegative()) {
      throw new IllegalArgumentException("the duration must not be negative, but is " + duration);
    }
    return Math.addExact(clock.nanoTime(), duration.toNanos());
  }

  private boolean turn() {
    boolean acted = false;
    long moved = 0;
    for (EngineDriver driver : drivers) {
      acted |= driver.turn(clock.nanoTime());
      moved += driver.bytesMoved();
    }
    fruitlessTurns = moved == bytesMoved ? fruitlessTurns + 1 : 0;
    bytesMoved = moved;
    if (fruitlessTurns > MAX_FRUITLESS_TURNS) {
      throw new AssertionError("the engines spin at " + clock.elapsed() + describeEngines());
    } else if (Thread.currentThread().isInterrupted()) {
      throw new AssertionError("interrupted at " + clock.elapsed() + describeEngines());
    }
    return acted;
  }

  private long nextEvent() {
    long next = link.nextEvent();
    for (EngineDriver driver : drivers) {
      next = Math.min(next, driver.nextTick(clock.nanoTime()));
    }
    return next;
  }

  private void advanceTo(long time) {
    if (time > clock.nanoTime()) {
      clock.advanceTo(time);
      fruitlessTurns = 0;
    }
  }

  private String describeEngines() {
    StringBuilder text = new StringBuilder();
    for (EngineDriver driver : drivers) {
      text.append("\n  ").append(driver.engine.stats());
      driver.engine.closeCause().ifPresent(cause -> text.append(", closed by ").append(cause));
    }
    return text.toString();
  }
}
