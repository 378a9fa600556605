package dev.plait.pool.internal;

import dev.plait.error.AuthenticationException;
import dev.plait.error.NoSessionException;
import dev.plait.pool.PoolConfig;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/** A pool's addresses: which to dial, and what is wrong with each. Guarded by the pool's lock. */
final class Targets {
  private static final Comparator<Target> PREFERENCE =
      Comparator.<Target>comparingInt(target -> target.sessions)
          .thenComparingLong(target -> target.backoff)
          .thenComparingInt(target -> target.index);

  private final List<Target> all = new ArrayList<>();

  Targets(List<String> names, PoolConfig config, long now) {
    // Seeded by the clock: different in every real pool, and repeatable in a simulated one.
    SplittableRandom random = new SplittableRandom(now);
    for (String name : names) {
      all.add(new Target(all.size(), name, config, random, now));
    }
  }

  int sessions() {
    int count = 0;
    for (Target target : all) {
      count += target.sessions;
    }
    return count;
  }

  List<Target.Dial> dials() {
    List<Target.Dial> dials = new ArrayList<>();
    for (Target target : all) {
      if (target.dial != null) {
        dials.add(target.dial);
      }
    }
    return dials;
  }

  @Nullable Target next(long now) {
    return all.stream().filter(target -> target.isDue(now)).min(PREFERENCE).orElse(null);
  }

  long nanosUntilDue(long now) {
    return all.stream().mapToLong(target -> target.nanosUntilDue(now)).min().orElseThrow();
  }

  /** Waiting mends a server that is down, but not a wrong secret. */
  boolean allRefuseThisEnd() {
    return all.stream()
        .allMatch(
            target ->
                target.sessions == 0
                    && target.dial == null
                    && target.failure instanceof AuthenticationException);
  }

  Map<String, IOException> failures() {
    Map<String, IOException> failures = new LinkedHashMap<>();
    for (Target target : all) {
      if (target.failure != null) {
        failures.put(target.name, target.failure);
      }
    }
    return Collections.unmodifiableMap(failures);
  }

  NoSessionException explain(String headline) {
    StringJoiner message = new StringJoiner("; ", headline + ": ", "");
    all.forEach(target -> message.add(target.name + ": " + stateOf(target)));
    NoSessionException explanation = new NoSessionException(message.toString());
    failures().values().forEach(explanation::addSuppressed);
    return explanation;
  }

  private static String stateOf(Target target) {
    if (target.sessions > 0) {
      return "no session has room for another stream (maxStreams)";
    }
    if (target.failure != null) {
      return Objects.requireNonNullElse(target.failure.getMessage(), target.failure.toString());
    }
    return target.dial != null ? "no answer yet" : "not tried";
  }
}
