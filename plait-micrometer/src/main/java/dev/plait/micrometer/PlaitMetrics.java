package dev.plait.micrometer;

import dev.plait.Session;
import dev.plait.engine.SessionStats;
import io.micrometer.core.instrument.Clock;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tag;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.Set;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/**
 * Meters named {@code plait.*} that add up any number of sessions, of either driver.
 *
 * <p>Counters keep what ended sessions contributed, so they never fall. No meter is tagged by
 * session or stream; to tell groups of sessions apart, use an instance with its own tags for each.
 * Sessions are read only when the registry reads a meter, at most ten times a second.
 *
 * <p>Thread-safe. No call here blocks; reading a meter waits for each session's statistics.
 */
public final class PlaitMetrics implements MeterBinder {
  private static final String PREFIX = "plait.";
  private static final long FRESH_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

  private final Tags tags;
  private final Set<Tracked> live = ConcurrentHashMap.newKeySet();

  /** Each counter's total. It guards itself and every session's readings. */
  private final double[] totals = new double[Measure.ALL.size()];

  /** Makes meters with no tags but their own. */
  public PlaitMetrics() {
    this(Tags.empty());
  }

  /** Makes meters that also carry {@code tags}. */
  public PlaitMetrics(Iterable<Tag> tags) {
    this.tags = Tags.of(tags);
  }

  /** Counts a session of the blocking driver, from its start until it ends. Call it once each. */
  public void track(Session session) {
    track(session::stats, session.whenClosed());
  }

  /**
   * Counts any session, such as the Netty driver's, from its start until it ends. Call it once
   * each.
   *
   * @param stats called with no lock held, on the registry's threads, and a last time on the thread
   *     that completes {@code closed}
   * @param closed completes, normally or not, when the session has ended
   */
  public void track(Supplier<SessionStats> stats, CompletionStage<?> closed) {
    Tracked session = new Tracked(stats);
    live.add(session);
    var unused =
        closed.whenComplete(
            (result, failure) -> {
              live.remove(session);
              session.sample();
            });
  }

  @Override
  public void bindTo(MeterRegistry registry) {
    Reader reader = new Reader(registry.config().clock());
    for (int i = 0; i < Measure.ALL.size(); i++) {
      int index = i;
      Measure measure = Measure.ALL.get(index);
      if (measure.kind() == Measure.Kind.COUNTER) {
        FunctionCounter.builder(PREFIX + measure.name(), reader, r -> r.read(index))
            .description(measure.description())
            .baseUnit(measure.unit())
            .tags(tags.and(measure.tags()))
            .register(registry);
      } else {
        // Counters hold the reader weakly, so the gauges keep it alive for them.
        Gauge.builder(PREFIX + measure.name(), reader, r -> r.read(index))
            .strongReference(true)
            .description(measure.description())
            .baseUnit(measure.unit())
            .tags(tags.and(measure.tags()))
            .register(registry);
      }
    }
  }

  private final class Tracked {
    private final Supplier<SessionStats> stats;
    private final double[] readings = new double[totals.length];

    Tracked(Supplier<SessionStats> stats) {
      this.stats = stats;
    }

    void sample() {
      SessionStats snapshot = stats.get();
      synchronized (totals) {
        for (int i = 0; i < readings.length; i++) {
          Measure measure = Measure.ALL.get(i);
          double reading = measure.reading().applyAsDouble(snapshot);
          if (measure.kind() != Measure.Kind.COUNTER) {
            readings[i] = reading;
          } else if (reading > readings[i]) {
            // A slower thread may come second with an older snapshot, which adds nothing.
            totals[i] += reading - readings[i];
            readings[i] = reading;
          }
        }
      }
    }
  }

  /** Lets all the meters of one scrape share one snapshot of each session. */
  private final class Reader {
    private final Clock clock;
    private volatile long sampledAt;

    Reader(Clock clock) {
      this.clock = clock;
      sampledAt = clock.monotonicTime() - FRESH_NANOS;
    }

    double read(int index) {
      if (clock.monotonicTime() - sampledAt >= FRESH_NANOS) {
        live.forEach(Tracked::sample);
        sampledAt = clock.monotonicTime();
      }
      synchronized (totals) {
        return switch (Measure.ALL.get(index).kind()) {
          case COUNTER -> totals[index];
          case SUM -> live.stream().mapToDouble(session -> session.readings[index]).sum();
          case MAX -> live.stream().mapToDouble(session -> session.readings[index]).max().orElse(0);
        };
      }
    }
  }
}
