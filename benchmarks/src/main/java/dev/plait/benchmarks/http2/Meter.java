package dev.plait.benchmarks.http2;

import java.util.Locale;
import org.HdrHistogram.Histogram;
import org.jspecify.annotations.Nullable;

/** Counts the work of every worker. Only the event loop may use it. */
final class Meter {
  private final Histogram latencies = new Histogram(2);
  private long bytes;
  private long start;
  private @Nullable Throwable failure;

  void sent(int count) {
    bytes += count;
  }

  void called(long nanos) {
    latencies.recordValue(nanos);
  }

  void fail(Throwable cause) {
    if (failure == null) {
      failure = cause;
    }
  }

  void reset() {
    latencies.reset();
    bytes = 0;
    start = System.nanoTime();
  }

  String toJson(Scenario scenario) {
    if (failure != null) {
      throw new IllegalStateException("a worker failed", failure);
    }
    double seconds = (System.nanoTime() - start) / 1e9;
    boolean bulk = scenario == Scenario.BULK1;
    String percentiles =
        ",\"p50_us\":"
            + latencies.getValueAtPercentile(50) / 1000
            + ",\"p99_us\":"
            + latencies.getValueAtPercentile(99) / 1000;
    return String.format(
        Locale.ROOT,
        "{\"scenario\":\"%s\",\"value\":%.2f,\"unit\":\"%s\"%s}",
        scenario.name().toLowerCase(Locale.ROOT),
        (bulk ? bytes / 1e6 : (double) latencies.getTotalCount()) / seconds,
        bulk ? "MB/s" : "op/s",
        scenario == Scenario.RPC100 ? percentiles : "");
  }
}
