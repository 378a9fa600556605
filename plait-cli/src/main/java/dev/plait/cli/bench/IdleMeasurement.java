package dev.plait.cli.bench;

import java.io.IOException;
import java.lang.management.BufferPoolMXBean;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryPoolMXBean;
import java.lang.management.MemoryType;
import java.lang.management.MemoryUsage;
import java.lang.ref.Reference;
import java.util.ArrayList;
import java.util.List;

/** Measures the memory that this end keeps for each open stream. */
final class IdleMeasurement {
  // Many at once for a link with a long round trip, yet within every peer's accept backlog.
  private static final int BATCH = 200;

  private IdleMeasurement() {}

  static Result run(Driver.Client client, Progress progress) throws IOException {
    List<Object> held = new ArrayList<>(BATCH + Scenario.IDLE_STREAMS);
    // The first batch pays for what is made only once, such as classes and I/O buffers.
    client.openIdle(BATCH, held);
    long before = liveBytes();
    for (int open = 0; open < Scenario.IDLE_STREAMS; open += BATCH) {
      progress.show(Scenario.IDLE, "opening streams", (double) open / Scenario.IDLE_STREAMS);
      client.openIdle(BATCH, held);
    }
    try {
      double each = (double) (liveBytes() - before) / Scenario.IDLE_STREAMS;
      return new Result(Scenario.IDLE, each, "B/stream", null, null);
    } finally {
      Reference.reachabilityFence(held);
    }
  }

  /** Some collectors leave dead objects in place for up to three full collections. */
  private static long liveBytes() {
    long least = Long.MAX_VALUE;
    for (int i = 0; i < 4; i++) {
      System.gc();
      least = Math.min(least, heapAfterCollection() + directBytes());
    }
    return least;
  }

  private static long heapAfterCollection() {
    long bytes = 0;
    for (MemoryPoolMXBean pool : ManagementFactory.getMemoryPoolMXBeans()) {
      MemoryUsage usage = pool.getCollectionUsage();
      if (pool.getType() == MemoryType.HEAP && usage != null) {
        bytes += usage.getUsed();
      }
    }
    return bytes;
  }

  private static long directBytes() {
    return ManagementFactory.getPlatformMXBeans(BufferPoolMXBean.class).stream()
        .mapToLong(BufferPoolMXBean::getMemoryUsed)
        .sum();
  }
}
