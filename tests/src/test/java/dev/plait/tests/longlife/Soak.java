package dev.plait.tests.longlife;

import dev.plait.config.Config;
import dev.plait.config.MemoryBudget;
import dev.plait.config.Protocol;
import dev.plait.tests.driver.Driver;
import dev.plait.tests.driver.Drivers;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.ToLongFunction;

/**
 * Keeps a session of every driver and dialect busy, starts and ends others beside them, and fails
 * if the process grows. The argument is the seconds, 600 by default.
 */
public final class Soak {
  private static final int SAMPLES = 30;
  private static final int ROUNDS_PER_NEW_SESSION = 100;
  private static final long MIB = 1 << 20;

  private final SplittableRandom random = new SplittableRandom(1);
  private final MemoryBudget budget = MemoryBudget.of(256 * MIB);
  private final List<SoakedConnection> lasting = new ArrayList<>();
  private long rounds;
  private long streams;
  private long sessions;

  private Soak() {}

  public static void main(String[] args) throws IOException, InterruptedException {
    new Soak().run(Duration.ofSeconds(args.length == 0 ? 600 : Long.parseLong(args[0])));
  }

  private void run(Duration duration) throws IOException, InterruptedException {
    List<Footprint> samples = new ArrayList<>();
    try {
      lasting.addAll(connectAll());
      long start = System.nanoTime();
      for (int sample = 1; sample <= SAMPLES; sample++) {
        long until = duration.toNanos() / SAMPLES * sample;
        while (System.nanoTime() - start < until) {
          round();
        }
        Footprint footprint = Footprint.measure();
        samples.add(footprint);
        System.out.printf(
            "%4d s: %,d streams, %,d sessions; %s%n",
            until / 1_000_000_000, streams, sessions, footprint);
      }
    } finally {
      for (SoakedConnection connection : lasting) {
        connection.close();
      }
    }
    checkFlat("heap", samples, Footprint::heap, 2 * MIB);
    checkFlat("direct memory", samples, Footprint::direct, 4 * MIB);
    checkFlat("thread count", samples, Footprint::threads, 4);
    if (budget.used() != 0) {
      throw new AssertionError("closed sessions still hold " + budget);
    }
    System.out.println("flat, on the drivers " + Drivers.all());
  }

  private void round() throws IOException, InterruptedException {
    for (SoakedConnection connection : lasting) {
      use(connection);
    }
    if (++rounds % ROUNDS_PER_NEW_SESSION == 0) {
      for (SoakedConnection connection : connectAll()) {
        use(connection);
        connection.close();
      }
    }
    Thread.sleep(2);
  }

  private void use(SoakedConnection connection) throws IOException {
    connection.useOneStream();
    streams++;
  }

  private List<SoakedConnection> connectAll() throws IOException {
    List<SoakedConnection> connections = new ArrayList<>();
    for (Driver driver : Drivers.all()) {
      for (Protocol protocol : Protocol.values()) {
        Config config = Config.builder().protocol(protocol).sharedBudget(budget).build();
        connections.add(new SoakedConnection(driver, config, random));
        sessions++;
      }
    }
    return connections;
  }

  /** Compares the lowest samples, since buffers in use come and go while a leak stays. */
  private static void checkFlat(
      String what, List<Footprint> samples, ToLongFunction<Footprint> figure, long tolerance) {
    int fifth = SAMPLES / 5;
    long early = samples.subList(fifth, 2 * fifth).stream().mapToLong(figure).min().orElseThrow();
    long late = samples.subList(4 * fifth, SAMPLES).stream().mapToLong(figure).min().orElseThrow();
    if (late > early + tolerance) {
      throw new AssertionError("the " + what + " grew from " + early + " to " + late);
    }
  }
}
