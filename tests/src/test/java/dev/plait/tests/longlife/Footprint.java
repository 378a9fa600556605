package dev.plait.tests.longlife;

import io.netty.util.internal.PlatformDependent;
import java.lang.management.BufferPoolMXBean;
import java.lang.management.ManagementFactory;

/** What this process holds after a full collection. */
record Footprint(long heap, long direct, int threads) {
  static Footprint measure() {
    ManagementFactory.getMemoryMXBean().gc();
    return new Footprint(
        ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed(),
        directMemory(),
        ManagementFactory.getThreadMXBean().getThreadCount());
  }

  /** Netty counts for itself what it allocates behind the JDK's back. */
  private static long directMemory() {
    return Math.max(0, PlatformDependent.usedDirectMemory())
        + ManagementFactory.getPlatformMXBeans(BufferPoolMXBean.class).stream()
            .mapToLong(BufferPoolMXBean::getMemoryUsed)
            .sum();
  }

  @Override
  public String toString() {
    return String.format(
        "heap %.1f MiB, direct %.1f MiB, %d threads",
        heap / 1048576.0, direct / 1048576.0, threads);
  }
}
