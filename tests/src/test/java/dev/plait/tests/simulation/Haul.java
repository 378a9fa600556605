package dev.plait.tests.simulation;

import static java.time.Duration.ofMillis;

import dev.plait.config.Config;
import dev.plait.config.Protocol;
import dev.plait.engine.Engine;
import dev.plait.testkit.EnginePair;
import dev.plait.testkit.Link;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;

/**
 * One seed's run at real sizes and with default settings: hundreds of files go one way, a stream
 * each, to a program that accepts and reads them all, however slowly. The link is never cut.
 */
final class Haul {
  private static final int KIB = 1024;
  private static final long MEGABIT = 1_000_000;
  private static final Duration STEP = ofMillis(10);
  private static final Duration PATIENCE = Duration.ofHours(1);

  /** One in this many seeds is a haul. Each takes as long as hundreds of the others. */
  private static final int SHARE = 200;

  private final Protocol protocol;
  private final EnginePair pair;
  private final Trace trace;
  private final HaulSender sender;
  private final HaulReceiver receiver;
  private final String description;

  /** Whether the close timeout is too short for what can be on its way. */
  private final boolean mayRunOutOfTime;

  /** The receiver's count of frames when the sender's socket closed; -1 until then. */
  private long framesAtClose = -1;

  static boolean isFor(long seed) {
    return seed % SHARE == SHARE - 1;
  }

  Haul(long seed, Consumer<String> lines) {
    Dice dice = new Dice(seed);
    protocol = dice.among(List.of(Protocol.YAMUX, Protocol.YAMUX, Protocol.SMUX1, Protocol.SMUX2));
    boolean thin = dice.oneIn(4);
    Link link = thin ? Link.bottleneck(MEGABIT / 2, ofMillis(50), 32 * KIB) : anyLink(dice);
    pair = EnginePair.of(link.withSocketBuffer(4096 * KIB), config());
    trace = new Trace(pair.clock(), lines);

    int files = thin ? 5 + dice.below(30) : dice.among(300, 400, 600);
    int size = dice.among(100, 120, 250, 256, thin ? 60 : 400) * KIB;
    int atOnce = dice.among(1, 1, 16, files);
    HaulReceiver.Habit habit = dice.among(List.of(HaulReceiver.Habit.values()));
    if (atOnce > 16 && protocol != Protocol.YAMUX) {
      // smux cannot hold such an opener back, and the manual says to read side by side there.
      habit = HaulReceiver.Habit.READS_ALL_AT_ONCE;
    }
    Duration perFile = ofMillis(dice.among(0, 20, 20, 100));
    boolean drains = dice.oneIn(2);
    sender = new HaulSender(pair.client(), files, size, atOnce, drains);
    receiver = new HaulReceiver(pair.server(), pair.clock(), habit, perFile);
    pair.onClient(sender);
    pair.onServer(receiver);
    mayRunOutOfTime = thin || (protocol != Protocol.YAMUX && perFile.toMillis() > 20);
    description =
        String.format(
            "%s over %s: %d files of %d bytes, %d at once, then %s; the receiver %s, %s a file",
            protocol, link, files, size, atOnce, drains ? "drain" : "close", habit, perFile);
    trace.add("haul", description);
  }

  private Config config() {
    return Config.builder().protocol(protocol).build();
  }

  private static Link anyLink(Dice dice) {
    Duration roundTrip = ofMillis(dice.among(1, 20, 100, 300));
    return Link.bottleneck(dice.among(50, 1000, 1000) * MEGABIT, roundTrip, 256 * KIB);
  }

  void run() {
    sender.proceed();
    while (!pair.client().isTerminated() || !pair.server().isTerminated() || !receiver.isIdle()) {
      pair.runFor(STEP);
      receiver.proceed();
      resetIfTalkingToAClosedSocket();
      Check.PROGRESS.that(pair.clock().elapsed().compareTo(PATIENCE) < 0, this, "never ends");
      Check.BUDGET.that(
          pair.server().stats().memoryHeld() <= config().memoryLimit(), this, "over its limit");
    }
    trace.add("haul", this);

    boolean toldOfAll = pair.client().closeFailure().isPresent();
    for (long id : sender.untold()) {
      Check.DELIVERY.that(toldOfAll || receiver.hasWhole(id, sender.size), this, "lost in silence");
    }
    Check.DELIVERY.that(
        pair.server().stats().streamsRefused() + pair.server().stats().stalls() == 0,
        this,
        "a slow receiver turned streams away");
    Check.DELIVERY.that(
        mayRunOutOfTime || (!toldOfAll && sender.untold().size() == sender.files),
        this,
        "the sender was told of a loss for no reason");
  }

  /** A real socket that is closed answers with a reset, and drops what it had yet to deliver. */
  private void resetIfTalkingToAClosedSocket() {
    Engine server = pair.server();
    if (!pair.client().isTerminated()) {
      return;
    }
    if (framesAtClose < 0) {
      framesAtClose = server.stats().framesSent();
    } else if (server.stats().framesSent() > framesAtClose) {
      pair.link().control().cut();
    }
  }

  @Override
  public String toString() {
    return String.format(
        "%n%s%nat %s: %d sent without complaint, %d whole%nsender: %s, %s, %s%nreceiver: %s, %s",
        description,
        pair.clock().elapsed(),
        sender.untold().size(),
        receiver.wholeCount(),
        pair.client().closeCause(),
        pair.client().closeFailure(),
        pair.client().stats(),
        pair.server().closeCause(),
        pair.server().stats());
  }
}
