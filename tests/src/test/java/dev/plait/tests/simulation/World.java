package dev.plait.tests.simulation;

import dev.plait.config.MemoryBudget;
import dev.plait.config.Protocol;
import dev.plait.engine.SessionStats;
import dev.plait.error.ConnectionLostException;
import dev.plait.error.KeepAliveTimeoutException;
import dev.plait.error.SessionClosedException;
import dev.plait.error.WriteTimeoutException;
import dev.plait.testkit.Link;
import dev.plait.testkit.SimulatedClock;
import dev.plait.testkit.SimulatedLink;
import java.time.Duration;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/**
 * One seed's run: random operations and faults, then calm, in which all work must get done, then an
 * end, after which nothing may be left.
 */
final class World {
  private static final long SECOND = 1_000_000_000;

  /** Longer than any chain of the engine's timeouts. */
  private static final long PATIENCE = 3600 * SECOND;

  /** Disturbances shorter than this, all together, excuse no timeout. */
  private static final long HARMLESS = 20 * SECOND;

  private static final int MAX_TURNS_WITHOUT_BYTES = 5000;

  final Dice dice;
  final Setup setup;
  final Trace trace;
  private final SimulatedClock clock = new SimulatedClock();
  private final SimulatedLink link;
  private final Program client;
  private final Program server;
  private final List<Program> both;
  private boolean chaotic = true;
  private int bytesLeft;
  private long chargedByOthers;
  private boolean stalled;
  private boolean cut;
  private boolean blackHole;
  private long stalledFor;
  private long frozenFor;
  private int freezes;
  private long bytesMoved;
  private int turnsWithoutBytes;

  World(long seed, List<Driver.Buffers> buffers, Consumer<String> lines) {
    dice = new Dice(seed);
    trace = new Trace(clock, lines);
    setup = new Setup(dice);
    bytesLeft = setup.heavy ? 1_200_000 : 6000;
    Link path = setup.link();
    trace.add("link", path);
    link = SimulatedLink.of(path, clock);
    client = new Program(this, true, setup.client, link.client(), buffers.get(0));
    server = new Program(this, false, setup.server, link.server(), buffers.get(1));
    client.face(server);
    server.face(client);
    both = List.of(client, server);
  }

  boolean isChaotic() {
    return chaotic;
  }

  int writeSize() {
    int size = setup.heavy && dice.oneIn(2) ? 100_000 + dice.below(400_000) : dice.size(12);
    size = Math.max(1, Math.min(size, bytesLeft));
    bytesLeft -= size;
    return size;
  }

  void run() {
    for (int steps = 5 + dice.below(80); steps > 0; steps--) {
      stepAtRandom();
    }
    chaotic = false;
    trace.add("world", "calms down");
    setStalled(false);
    // A close must deliver its tail even if the writes are still under way.
    if (dice.oneIn(6)) {
      dice.among(both).close();
    }
    both.forEach(Program::catchUp);
    runUntil(() -> client.isSettled() && server.isSettled(), "work is left undone");
    end();
  }

  private void stepAtRandom() {
    int choice = dice.below(100);
    if (choice < 68) {
      dice.among(both).actAtRandom();
      checkBudgets();
    } else if (choice < 84) {
      int turns = dice.size(6);
      while (turns > 0 && turn()) {
        turns--;
      }
    } else if (choice < 94) {
      runFor(dice.oneIn(12) ? dice.size(6) * SECOND : dice.size(18) * 1000L);
    } else {
      disturb();
    }
  }

  private void disturb() {
    switch (dice.below(setup.rough ? 10 : 5)) {
      case 0, 1 -> setStalled(!stalled && dice.oneIn(2));
      case 2 -> freeze(dice.oneIn(3) ? dice.size(9) * SECOND : dice.size(20) * 1000L);
      case 3 -> chargeSharedBudget();
      case 4 -> {
        Link changed = setup.link();
        trace.add("link", changed);
        link.control().change(changed);
      }
      case 5 -> breakLink();
      default -> dice.among(both).windDownAtRandom();
    }
  }

  private void setStalled(boolean stall) {
    stalled = stall;
    trace.add("link", stall ? "stalls" : "flows");
    if (stall) {
      link.control().stall();
    } else {
      link.control().resume();
    }
  }

  /** The clock jumps, as after a suspended virtual machine. */
  private void freeze(long nanos) {
    trace.add("world", "freezes for ms", nanos / 1_000_000);
    freezes++;
    frozenFor += nanos;
    clock.advance(Duration.ofNanos(nanos));
  }

  private void breakLink() {
    if (setup.keepAlive && dice.oneIn(2)) {
      trace.add("link", "becomes a black hole");
      blackHole = true;
      link.control().blackHole();
    } else {
      trace.add("link", "is cut");
      cut = true;
      link.control().cut();
    }
  }

  /** Other sessions take all that is free of the shared budget, or give it back. */
  private void chargeSharedBudget() {
    MemoryBudget budget = setup.sharedBudget;
    if (budget != null) {
      long change =
          chargedByOthers > 0 ? -chargedByOthers : Math.max(0, budget.limit() - budget.used());
      trace.add("world", "charges the shared budget", change);
      budget.charge(change);
      chargedByOthers += change;
    }
  }

  private void end() {
    trace.add("world", "ends");
    Program closer = dice.among(both);
    int way = dice.below(3);
    if (way == 0) {
      closer.drain();
    } else if (way == 1) {
      closer.close();
    }
    both.forEach(Program::finishStreams);
    runUntil(() -> holdsNothing(client) && holdsNothing(server), Check.NOTHING_HELD, "not freed");
    if (way == 2) {
      closer.close();
    }
    runUntil(() -> isOver(client) && isOver(server), "the session does not end");
    for (Program program : both) {
      Check.NOTHING_HELD.that(holdsNothing(program), program.driver, "not freed at the end");
      Check.NOTHING_HELD.that(
          program.nanosUntilTick(clock.nanoTime()) == Long.MAX_VALUE, program, "a timer is left");
      if (wasOwedEverything(program)) {
        program.users.forEach(StreamUser::checkGotTail);
      }
      if (hasVouchedForEverything(program)) {
        program.users.forEach(StreamUser::checkDelivered);
      }
    }
    Check.NOTHING_HELD.that(
        setup.sharedBudget == null || setup.sharedBudget.used() == chargedByOthers,
        setup.sharedBudget,
        "the shared budget was not repaid");
  }

  private static boolean holdsNothing(Program program) {
    SessionStats stats = program.engine.stats();
    return stats.streamCount() == 0
        && stats.closingStreams() == 0
        && stats.memoryHeld() == 0
        && stats.windowGrowth() == 0
        && program.engine.bytesUnsent() == 0
        && program.openUsers().isEmpty();
  }

  private static boolean isOver(Program program) {
    return program.engine.isTerminated() && program.isSettled();
  }

  /** Whether the other end closed in good order, and nothing kept this one from hearing it out. */
  private boolean wasOwedEverything(Program program) {
    Program closer = program.other;
    SessionClosedException cause = program.engine.closeCause().orElseThrow();
    return !cut
        && !blackHole
        && !closer.aborted
        && closer.engine.closeCause().orElseThrow().getMessage().endsWith("by this end")
        && closer.engine.closeFailure().isEmpty()
        && !program.ended
        && !program.driver.outputFailed
        && !isTimeout(cause);
  }

  /** Whether it reported no loss, on a sound link to a program that did not end the session. */
  private boolean hasVouchedForEverything(Program program) {
    // A peer that hangs up without a word cuts the link, for all that this end can tell.
    boolean droppedByPeer =
        program.engine.closeCause().orElseThrow() instanceof ConnectionLostException;
    // An smux close may have to presume that the link moves; the manual lists that blind spot.
    boolean misled = setup.protocol != Protocol.YAMUX && stalledFor > 0;
    return !cut
        && !blackHole
        && !misled
        && !droppedByPeer
        && !program.aborted
        && !program.other.closedOrAborted
        && program.engine.closeFailure().isEmpty();
  }

  private static boolean isTimeout(SessionClosedException cause) {
    return cause instanceof KeepAliveTimeoutException || cause instanceof WriteTimeoutException;
  }

  boolean explains(Program program, SessionClosedException cause) {
    boolean peerIsGone = program.other.engine.closeCause().isPresent();
    if (isTimeout(cause)) {
      // One freeze is forgiven, unless it ends on the write timeout and so looks like a wait.
      boolean forgiven =
          freezes == 1 && (cause instanceof KeepAliveTimeoutException || frozenFor > 61 * SECOND);
      long disturbed = stalledFor + (forgiven ? 0 : frozenFor);
      boolean peerStoppedReading =
          cause instanceof WriteTimeoutException && program.other.driver.everPaused;
      return blackHole || peerIsGone || disturbed > HARMLESS || peerStoppedReading;
    }
    if (cause instanceof ConnectionLostException) {
      return cut || peerIsGone;
    }
    boolean orderly = cause.getClass() == SessionClosedException.class;
    return orderly && (program.ended || peerIsGone || cut);
  }

  private boolean turn() {
    long now = clock.nanoTime();
    Program first = dice.oneIn(2) ? client : server;
    if (!first.turn(now) && !first.other.turn(now)) {
      return false;
    }
    checkBudgets();
    long moved = client.driver.bytesReceived + server.driver.bytesReceived;
    turnsWithoutBytes = moved == bytesMoved ? turnsWithoutBytes + 1 : 0;
    bytesMoved = moved;
    Check.PROGRESS.that(turnsWithoutBytes < MAX_TURNS_WITHOUT_BYTES, this, "an engine spins");
    return true;
  }

  private void checkBudgets() {
    long held = client.checkLimits() + server.checkLimits();
    MemoryBudget budget = setup.sharedBudget;
    if (budget != null) {
      Check.BUDGET.that(
          budget.used() <= budget.limit() + 2 * MemoryBudget.SESSION_FLOOR, budget, "overdrawn");
      boolean bothLive =
          client.engine.closeCause().isEmpty() && server.engine.closeCause().isEmpty();
      Check.BUDGET.that(!bothLive || budget.used() == held + chargedByOthers, budget, "miscounted");
    }
  }

  private void rest() {
    while (turn()) {
      // Each turn checks for itself that this loop ends.
    }
    client.checkAtRest();
    server.checkAtRest();
  }

  private void runFor(long nanos) {
    long until = clock.nanoTime() + nanos;
    while (clock.nanoTime() < until) {
      rest();
      advance(until);
    }
  }

  private void runUntil(BooleanSupplier condition, String complaint) {
    runUntil(condition, Check.PROGRESS, complaint);
  }

  private void runUntil(BooleanSupplier condition, Check check, String complaint) {
    long until = clock.nanoTime() + PATIENCE;
    while (true) {
      rest();
      if (link.nextEvent() == Long.MAX_VALUE && condition.getAsBoolean()) {
        return;
      }
      check.that(clock.nanoTime() < until, this, complaint);
      advance(until);
    }
  }

  /** Moves the clock to the next arrival or timer. */
  private void advance(long until) {
    long now = clock.nanoTime();
    long wait = Math.min(until, link.nextEvent()) - now;
    wait = Math.min(wait, Math.min(client.nanosUntilTick(now), server.nanosUntilTick(now)));
    if (wait > 0) {
      turnsWithoutBytes = 0;
      stalledFor += stalled ? wait : 0;
      clock.advanceTo(now + wait);
    }
  }

  @Override
  public String toString() {
    StringBuilder text = new StringBuilder();
    for (Program program : both) {
      text.append(
          String.format("%n%s %s %s", program, program.engine.closeCause(), program.driver));
      program.users.stream().filter(user -> !user.isSettled()).forEach(text::append);
    }
    return text.toString();
  }
}
