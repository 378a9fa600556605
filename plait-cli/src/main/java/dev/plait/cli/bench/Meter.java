package dev.plait.cli.bench;

import dev.plait.cli.common.Commands;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.LongAdder;
import org.HdrHistogram.Histogram;
import org.HdrHistogram.Recorder;

/** Collects what a scenario's workers report. Thread-safe, and never blocks a worker. */
final class Meter {
  private static final long LONGEST_LATENCY = TimeUnit.HOURS.toNanos(1);
  private static final int SIGNIFICANT_DIGITS = 3;

  private final LongAdder operations = new LongAdder();
  private final Recorder latencies = new Recorder(LONGEST_LATENCY, SIGNIFICANT_DIGITS);
  private final CompletableFuture<Void> failure = new CompletableFuture<>();

  void called(long nanos) {
    latencies.recordValue(Math.min(nanos, LONGEST_LATENCY));
    operations.increment();
  }

  void churned() {
    operations.increment();
  }

  /** Ends the scenario with an error. Only the first counts, and none after the measurement. */
  void fail(Throwable cause) {
    failure.completeExceptionally(cause);
  }

  long operations() {
    return operations.sum();
  }

  /** Returns the latencies, in nanoseconds, since the last call. */
  Histogram takeLatencies() {
    return latencies.getIntervalHistogram();
  }

  /** Lets the workers run for a while, and throws as soon as one fails. */
  void await(Duration duration) throws IOException, InterruptedException {
    try {
      failure.get(duration.toNanos(), TimeUnit.NANOSECONDS);
    } catch (ExecutionException e) {
      Throwable cause = e.getCause() == null ? e : e.getCause();
      throw new IOException(Commands.describe(cause), cause);
    } catch (TimeoutException expected) {
      // All is well.
    }
  }
}
