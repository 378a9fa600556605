package dev.plait.engine;

import dev.plait.config.Config;
import java.util.SplittableRandom;

/** Says when to probe a quiet connection and when its peer counts as dead. Any byte proves life. */
final class KeepAlive {
  /** What the engine should do now. */
  enum Verdict {
    NOTHING,
    PROBE,
    DEAD
  }

  /** Long enough that a program which answers or closes the stream has spoken by then. */
  private static final long SOON = 100 * Time.MILLISECOND;

  private final long interval;
  private final long timeout;
  private final boolean probesAreAnswered;
  private final SplittableRandom random;
  private long jittered;
  private long heardAt;
  private long spokeAt;
  private long probedAt;
  private long speakBy = Time.NEVER;

  /** When the present silence was first seen to have lasted the interval. */
  private long suspectSince = Time.NEVER;

  private boolean excused;

  KeepAlive(Config config, boolean probesAreAnswered, SplittableRandom random) {
    interval = Time.timeout(config.keepAliveInterval());
    timeout = Time.timeout(config.keepAliveTimeout());
    this.probesAreAnswered = probesAreAnswered;
    this.random = random;
    jittered = jitter();
  }

  /** Only ever earlier, so that a peer's own timeout is never put at risk. */
  private long jitter() {
    return interval == Time.NEVER ? interval : interval - random.nextLong(interval / 5 + 1);
  }

  void heard(long now) {
    heardAt = now;
    suspectSince = Time.NEVER;
    excused = false;
  }

  void spoke(long now) {
    spokeAt = now;
    speakBy = Time.NEVER;
  }

  /** Brings the next probe forward, unless something else is sent first or probes are off. */
  void speakSoon(long now) {
    if (interval != Time.NEVER) {
      speakBy = Math.min(speakBy, now + SOON);
    }
  }

  /** This process was not running, so the peer gets a new probe and a full timeout, once. */
  void excuseLocalPause() {
    if (!excused) {
      excused = true;
      suspectSince = Time.NEVER;
    }
  }

  long silence(long now) {
    return now - heardAt;
  }

  long deadline() {
    long verdictAt =
        suspectSince == Time.NEVER
            ? Time.after(heardAt, interval)
            : Time.after(suspectSince, timeout);
    return Math.min(verdictAt, probeAt());
  }

  /** A peer that does not answer probes needs them only when it would otherwise hear nothing. */
  private long probeAt() {
    long quietSince = probesAreAnswered ? Math.min(heardAt, spokeAt) : spokeAt;
    return Math.min(speakBy, Time.after(Math.max(quietSince, probedAt), jittered));
  }

  Verdict tick(long now) {
    if (now >= Time.after(suspectSince, timeout)) {
      return Verdict.DEAD;
    }
    if (suspectSince == Time.NEVER && now >= Time.after(heardAt, interval)) {
      suspectSince = now;
    }
    if (now < probeAt()) {
      return Verdict.NOTHING;
    }
    probedAt = now;
    speakBy = Time.NEVER;
    jittered = jitter();
    return Verdict.PROBE;
  }
}
