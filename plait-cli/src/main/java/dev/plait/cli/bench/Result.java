package dev.plait.cli.bench;

import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The figures of one scenario, as JSON or as a row of the table. */
record Result(
    Scenario scenario,
    double value,
    String unit,
    @Nullable Latency latency,
    @Nullable Double bulkMegabytesPerSecond) {

  private static final String ROW = "%-8s %12s %-8s %9s %9s  %s";

  record Latency(long p50Micros, long p99Micros) {}

  static String tableHeader() {
    return format(ROW, "scenario", "result", "", "p50", "p99", "work");
  }

  String toTableRow() {
    String work = scenario.summary;
    if (bulkMegabytesPerSecond != null) {
      work += " at " + readable(bulkMegabytesPerSecond) + " MB/s";
    }
    String p50 = latency == null ? "" : duration(latency.p50Micros());
    String p99 = latency == null ? "" : duration(latency.p99Micros());
    return format(ROW, scenario, readable(value), unit, p50, p99, work);
  }

  String toJson() {
    StringBuilder json = new StringBuilder();
    json.append(format("{\"scenario\":\"%s\",\"value\":%s", scenario, number(value)));
    json.append(format(",\"unit\":\"%s\"", unit));
    if (latency != null) {
      json.append(format(",\"p50_us\":%d,\"p99_us\":%d", latency.p50Micros(), latency.p99Micros()));
    }
    if (bulkMegabytesPerSecond != null) {
      json.append(",\"bulk_mb_s\":").append(number(bulkMegabytesPerSecond));
    }
    return json.append('}').toString();
  }

  private static String number(double value) {
    return format(value < 100 ? "%.3f" : "%.1f", value);
  }

  private static String readable(double value) {
    return format(value < 10 ? "%.2f" : value < 1000 ? "%.1f" : "%,.0f", value);
  }

  private static String duration(long micros) {
    return micros < 1000 ? micros + " us" : readable(micros / 1e3) + " ms";
  }

  @SuppressWarnings("AnnotateFormatMethod") // The annotation would be a dependency.
  private static String format(String pattern, Object... values) {
    return String.format(Locale.ROOT, pattern, values);
  }
}
