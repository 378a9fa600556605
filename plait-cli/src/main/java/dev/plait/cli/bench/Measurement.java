package dev.plait.cli.bench;

import java.io.IOException;
import java.time.Duration;
import org.HdrHistogram.Histogram;

/** Runs one scenario of workers against the clock. */
final class Measurement {
  private static final long TICK_NANOS = 250_000_000;
  private static final Duration LONGEST_CALL = Duration.ofSeconds(30);

  private final Meter meter = new Meter();
  private final Scenario scenario;
  private final Driver.Client client;
  private final Progress progress;

  /** By {@code nanoTime}, the server had received this many bytes of uploads. */
  private record Delivered(long bytes, long nanoTime) {}

  Measurement(Scenario scenario, Driver.Client client, Progress progress) {
    this.scenario = scenario;
    this.client = client;
    this.progress = progress;
  }

  Result run(Duration warmUp, Duration length) throws IOException, InterruptedException {
    // A wrong protocol or a silent server shows here, with its cause.
    client.echoOnce();
    startWorkers();
    letRun("warming up", warmUp);
    Delivered first = scenario.uploads.workers() == 0 ? null : delivered();

    meter.takeLatencies();
    long start = System.nanoTime();
    long before = meter.operations();
    letRun("measuring", length);
    boolean counted = scenario.callers + scenario.churners > 0;
    if (counted) {
      awaitOperationAfter(before);
    }
    double perSecond = (meter.operations() - before) * 1e9 / (System.nanoTime() - start);
    Result.Latency latency = scenario.callers == 0 ? null : percentiles(meter.takeLatencies());

    if (first == null) {
      return new Result(scenario, perSecond, "op/s", latency, null);
    }
    Delivered last = delivered();
    double bulk = (last.bytes() - first.bytes()) * 1e3 / (last.nanoTime() - first.nanoTime());
    return counted
        ? new Result(scenario, perSecond, "op/s", latency, bulk)
        : new Result(scenario, bulk, "MB/s", null, null);
  }

  private void startWorkers() {
    for (int i = 0; i < scenario.callers; i++) {
      client.startCaller(meter);
    }
    for (int i = 0; i < scenario.churners; i++) {
      client.startChurner(meter);
    }
    for (int i = 0; i < scenario.uploads.workers(); i++) {
      client.startUploader(scenario.uploads, meter);
    }
  }

  /**
   * Writes return long before their bytes arrive, by seconds on a slow link. But the connection
   * keeps its order, so an echo proves that everything framed before it has arrived.
   */
  private Delivered delivered() throws IOException {
    long bytes = client.stats().payloadSent() - meter.operations() * Service.MESSAGE_SIZE;
    client.echoOnce();
    return new Delivered(bytes, System.nanoTime());
  }

  private void letRun(String phase, Duration length) throws IOException, InterruptedException {
    long total = length.toNanos();
    long end = System.nanoTime() + total;
    for (long left = total; left > 0; left = end - System.nanoTime()) {
      progress.show(scenario, phase, 1 - (double) left / total);
      meter.await(Duration.ofNanos(Math.min(left, TICK_NANOS)));
    }
  }

  /** Behind bulk data on a slow link, one call can outlast a short measurement. */
  private void awaitOperationAfter(long before) throws IOException, InterruptedException {
    long start = System.nanoTime();
    while (meter.operations() == before) {
      if (System.nanoTime() - start > LONGEST_CALL.toNanos()) {
        throw new IOException("no call was answered for " + LONGEST_CALL.toSeconds() + " s");
      }
      meter.await(Duration.ofMillis(10));
    }
  }

  private static Result.Latency percentiles(Histogram nanos) {
    return new Result.Latency(
        Math.round(nanos.getValueAtPercentile(50) / 1e3),
        Math.round(nanos.getValueAtPercentile(99) / 1e3));
  }
}
