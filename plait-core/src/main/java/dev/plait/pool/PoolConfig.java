package dev.plait.pool;

import java.time.Duration;
import java.util.Objects;

/** The settings of a pool. Immutable and thread-safe. {@link Builder} explains each one. */
public final class PoolConfig {
  private static final Duration LONGEST = Duration.ofDays(3650);
  private static final PoolConfig DEFAULTS = builder().build();

  private final int size;
  private final int minSize;
  private final Duration openTimeout;
  private final Duration dialTimeout;
  private final Duration idleTimeout;
  private final Duration minBackoff;
  private final Duration maxBackoff;

  private PoolConfig(Builder builder) {
    size = builder.size;
    minSize = builder.minSize;
    openTimeout = checked("openTimeout", builder.openTimeout);
    dialTimeout = checked("dialTimeout", builder.dialTimeout);
    idleTimeout = checked("idleTimeout", builder.idleTimeout);
    minBackoff = checked("minBackoff", builder.minBackoff);
    maxBackoff = checked("maxBackoff", builder.maxBackoff);
    require(size >= 1, "size must be at least 1, not " + size);
    require(
        minSize >= 0 && minSize <= size,
        "minSize must be from 0 to size (" + size + "), not " + minSize);
    require(!minBackoff.isZero(), "minBackoff must not be zero");
    require(
        maxBackoff.compareTo(minBackoff) >= 0,
        "maxBackoff (" + maxBackoff + ") is below minBackoff (" + minBackoff + ")");
  }

  /** Returns the default settings. */
  public static PoolConfig defaults() {
    return DEFAULTS;
  }

  /** Returns a builder that starts from the defaults. */
  public static Builder builder() {
    return new Builder();
  }

  /** Returns a builder that starts from these settings. */
  public Builder toBuilder() {
    return builder()
        .size(size)
        .minSize(minSize)
        .openTimeout(openTimeout)
        .dialTimeout(dialTimeout)
        .idleTimeout(idleTimeout)
        .minBackoff(minBackoff)
        .maxBackoff(maxBackoff);
  }

  /** See {@link Builder#size}. */
  public int size() {
    return size;
  }

  /** See {@link Builder#minSize}. */
  public int minSize() {
    return minSize;
  }

  /** See {@link Builder#openTimeout}. */
  public Duration openTimeout() {
    return openTimeout;
  }

  /** See {@link Builder#dialTimeout}. */
  public Duration dialTimeout() {
    return dialTimeout;
  }

  /** See {@link Builder#idleTimeout}. */
  public Duration idleTimeout() {
    return idleTimeout;
  }

  /** See {@link Builder#minBackoff}. */
  public Duration minBackoff() {
    return minBackoff;
  }

  /** See {@link Builder#maxBackoff}. */
  public Duration maxBackoff() {
    return maxBackoff;
  }

  private static void require(boolean holds, String otherwise) {
    if (!holds) {
      throw new IllegalArgumentException(otherwise);
    }
  }

  private static Duration checked(String name, Duration value) {
    require(!value.isNegative(), name + " must not be negative, but is " + value);
    return value.compareTo(LONGEST) > 0 ? LONGEST : value;
  }

  /** Collects settings, which {@link #build} checks. Not thread-safe. */
  public static final class Builder {
    private int size = 4;
    private int minSize = 0;
    private Duration openTimeout = Duration.ofSeconds(30);
    private Duration dialTimeout = Duration.ofSeconds(10);
    private Duration idleTimeout = Duration.ofSeconds(60);
    private Duration minBackoff = Duration.ofMillis(100);
    private Duration maxBackoff = Duration.ofSeconds(5);

    private Builder() {}

    /**
     * The most sessions that take new streams; retired ones that are finishing theirs come on top.
     * Default: 4.
     */
    public Builder size(int size) {
      this.size = size;
      return this;
    }

    /** How many sessions the pool dials from the start and keeps, idle or not. Default: 0. */
    public Builder minSize(int minSize) {
      this.minSize = minSize;
      return this;
    }

    /** How long an open may take, dialling included; zero waits for ever. Default: 30 s. */
    public Builder openTimeout(Duration openTimeout) {
      this.openTimeout = Objects.requireNonNull(openTimeout, "openTimeout");
      return this;
    }

    /**
     * How long one attempt to get a working session may take; zero waits for ever. Default: 10 s.
     */
    public Builder dialTimeout(Duration dialTimeout) {
      this.dialTimeout = Objects.requireNonNull(dialTimeout, "dialTimeout");
      return this;
    }

    /** How long a session may go unused before it is closed; zero keeps it. Default: 60 s. */
    public Builder idleTimeout(Duration idleTimeout) {
      this.idleTimeout = Objects.requireNonNull(idleTimeout, "idleTimeout");
      return this;
    }

    /**
     * The longest pause after an address first fails; each further failure doubles it. A pause is
     * random, from half of that up. Default: 100 ms.
     */
    public Builder minBackoff(Duration minBackoff) {
      this.minBackoff = Objects.requireNonNull(minBackoff, "minBackoff");
      return this;
    }

    /** The pause at which doubling stops. Default: 5 s. */
    public Builder maxBackoff(Duration maxBackoff) {
      this.maxBackoff = Objects.requireNonNull(maxBackoff, "maxBackoff");
      return this;
    }

    /**
     * Returns the settings.
     *
     * @throws IllegalArgumentException if one is out of range; the message names it
     */
    public PoolConfig build() {
      return new PoolConfig(this);
    }
  }
}
