package dev.plait.config;

import dev.plait.secure.Encryption;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ThreadFactory;
import org.jspecify.annotations.Nullable;

/**
 * The settings of a session. Immutable and thread-safe; one instance may serve many sessions. The
 * defaults are the fast and safe settings. {@link Builder} explains each one.
 */
public final class Config {
  private static final int KIB = 1024;
  private static final int MIB = 1024 * KIB;
  private static final int GIB = 1024 * MIB;
  private static final Duration LONGEST = Duration.ofDays(3650);
  private static final Config DEFAULTS = builder().build();

  private final Protocol protocol;
  private final @Nullable Encryption encryption;
  private final int initialWindow;
  private final int maxWindow;
  private final int maxFrameSize;
  private final long memoryLimit;
  private final @Nullable MemoryBudget sharedBudget;
  private final int maxStreams;
  private final int acceptBacklog;
  private final int maxPendingOpens;
  private final long firstStreamId;
  private final boolean limitInFlight;
  private final boolean busyPoll;
  private final @Nullable ThreadFactory threadFactory;
  private final Duration handshakeTimeout;
  private final Duration openTimeout;
  private final Duration keepAliveInterval;
  private final Duration keepAliveTimeout;
  private final Duration writeTimeout;
  private final Duration stallTimeout;
  private final Duration linger;
  private final Duration closeTimeout;

  private Config(Builder builder) {
    protocol = builder.protocol;
    encryption = builder.encryption;
    initialWindow = builder.initialWindow;
    checkRange("initialWindow", initialWindow, 16 * KIB, GIB);
    maxWindow = builder.maxWindow;
    checkRange("maxWindow", maxWindow, 16 * KIB, GIB);
    maxFrameSize = builder.maxFrameSize;
    checkRange("maxFrameSize", maxFrameSize, 1, MIB);
    memoryLimit = builder.memoryLimit;
    checkRange("memoryLimit", memoryLimit, MemoryBudget.SESSION_FLOOR, Long.MAX_VALUE / 8);
    sharedBudget = builder.sharedBudget;
    maxStreams = builder.maxStreams;
    checkRange("maxStreams", maxStreams, 1, 1 << 24);
    acceptBacklog = builder.acceptBacklog;
    checkRange("acceptBacklog", acceptBacklog, 1, 1 << 24);
    maxPendingOpens = builder.maxPendingOpens;
    checkRange("maxPendingOpens", maxPendingOpens, 1, 1 << 24);
    firstStreamId = builder.firstStreamId;
    checkRange("firstStreamId", firstStreamId, 1, 0xFFFF_FFFFL);
    limitInFlight = builder.limitInFlight;
    busyPoll = builder.busyPoll;
    threadFactory = builder.threadFactory;
    handshakeTimeout = checked("handshakeTimeout", builder.handshakeTimeout);
    openTimeout = checked("openTimeout", builder.openTimeout);
    keepAliveInterval = checked("keepAliveInterval", builder.keepAliveInterval);
    keepAliveTimeout = checked("keepAliveTimeout", builder.keepAliveTimeout);
    writeTimeout = checked("writeTimeout", builder.writeTimeout);
    stallTimeout = checked("stallTimeout", builder.stallTimeout);
    linger = checked("linger", builder.linger);
    closeTimeout = checked("closeTimeout", builder.closeTimeout);
    if (maxWindow < initialWindow) {
      throw new IllegalArgumentException(
          "maxWindow (" + maxWindow + ") is below initialWindow (" + initialWindow + ")");
    }
  }

  /** Returns the default settings. */
  public static Config defaults() {
    return DEFAULTS;
  }

  /** Returns a builder that starts from the defaults. */
  public static Builder builder() {
    return new Builder();
  }

  /** Returns a builder that starts from these settings. */
  public Builder toBuilder() {
    Builder builder = new Builder();
    builder.protocol = protocol;
    builder.encryption = encryption;
    builder.initialWindow = initialWindow;
    builder.maxWindow = maxWindow;
    builder.maxFrameSize = maxFrameSize;
    builder.memoryLimit = memoryLimit;
    builder.sharedBudget = sharedBudget;
    builder.maxStreams = maxStreams;
    builder.acceptBacklog = acceptBacklog;
    builder.maxPendingOpens = maxPendingOpens;
    builder.firstStreamId = firstStreamId;
    builder.limitInFlight = limitInFlight;
    builder.busyPoll = busyPoll;
    builder.threadFactory = threadFactory;
    builder.handshakeTimeout = handshakeTimeout;
    builder.openTimeout = openTimeout;
    builder.keepAliveInterval = keepAliveInterval;
    builder.keepAliveTimeout = keepAliveTimeout;
    builder.writeTimeout = writeTimeout;
    builder.stallTimeout = stallTimeout;
    builder.linger = linger;
    builder.closeTimeout = closeTimeout;
    return builder;
  }

  /** See {@link Builder#protocol}. */
  public Protocol protocol() {
    return protocol;
  }

  /** See {@link Builder#encryption}. */
  public Optional<Encryption> encryption() {
    return Optional.ofNullable(encryption);
  }

  /** See {@link Builder#initialWindow}. */
  public int initialWindow() {
    return initialWindow;
  }

  /** See {@link Builder#maxWindow}. */
  public int maxWindow() {
    return maxWindow;
  }

  /** See {@link Builder#maxFrameSize}. */
  public int maxFrameSize() {
    return maxFrameSize;
  }

  /** See {@link Builder#memoryLimit}. */
  public long memoryLimit() {
    return memoryLimit;
  }

  /** See {@link Builder#sharedBudget}. */
  public Optional<MemoryBudget> sharedBudget() {
    return Optional.ofNullable(sharedBudget);
  }

  /** See {@link Builder#maxStreams}. */
  public int maxStreams() {
    return maxStreams;
  }

  /** See {@link Builder#acceptBacklog}. */
  public int acceptBacklog() {
    return acceptBacklog;
  }

  /** See {@link Builder#maxPendingOpens}. */
  public int maxPendingOpens() {
    return maxPendingOpens;
  }

  /** See {@link Builder#firstStreamId}. */
  public long firstStreamId() {
    return firstStreamId;
  }

  /** See {@link Builder#limitInFlight}. */
  public boolean limitInFlight() {
    return limitInFlight;
  }

  /** See {@link Builder#busyPoll}. */
  public boolean busyPoll() {
    return busyPoll;
  }

  /** See {@link Builder#threadFactory}. */
  public Optional<ThreadFactory> threadFactory() {
    return Optional.ofNullable(threadFactory);
  }

  /** See {@link Builder#handshakeTimeout}. */
  public Duration handshakeTimeout() {
    return handshakeTimeout;
  }

  /** See {@link Builder#openTimeout}. */
  public Duration openTimeout() {
    return openTimeout;
  }

  /** See {@link Builder#keepAliveInterval}. */
  public Duration keepAliveInterval() {
    return keepAliveInterval;
  }

  /** See {@link Builder#keepAliveTimeout}. */
  public Duration keepAliveTimeout() {
    return keepAliveTimeout;
  }

  /** See {@link Builder#writeTimeout}. */
  public Duration writeTimeout() {
    return writeTimeout;
  }

  /** See {@link Builder#stallTimeout}. */
  public Duration stallTimeout() {
    return stallTimeout;
  }

  /** See {@link Builder#linger}. */
  public Duration linger() {
    return linger;
  }

  /** See {@link Builder#closeTimeout}. */
  public Duration closeTimeout() {
    return closeTimeout;
  }

  private static void checkRange(String name, long value, long min, long max) {
    if (value < min || value > max) {
      throw new IllegalArgumentException(
          name + " must be from " + min + " to " + max + ", not " + value);
    }
  }

  private static Duration checked(String name, Duration value) {
    if (value.isNegative()) {
      throw new IllegalArgumentException(name + " must not be negative, but is " + value);
    }
    // Keeps sums of nanoseconds from overflowing when a caller means "for ever".
    return value.compareTo(LONGEST) > 0 ? LONGEST : value;
  }

  /** Collects settings, which {@link #build} checks. Not thread-safe. */
  public static final class Builder {
    private Protocol protocol = Protocol.YAMUX;
    private @Nullable Encryption encryption;
    private int initialWindow = 256 * KIB;
    private int maxWindow = 32 * MIB;
    private int maxFrameSize = 256 * KIB;
    private long memoryLimit = 96 * MIB;
    private @Nullable MemoryBudget sharedBudget;
    private int maxStreams = 8192;
    private int acceptBacklog = 1024;
    private int maxPendingOpens = 256;
    private long firstStreamId = 1;
    private boolean limitInFlight = true;
    private boolean busyPoll = true;
    private @Nullable ThreadFactory threadFactory;
    private Duration handshakeTimeout = Duration.ofSeconds(10);
    private Duration openTimeout = Duration.ofSeconds(30);
    private Duration keepAliveInterval = Duration.ofSeconds(10);
    private Duration keepAliveTimeout = Duration.ofSeconds(30);
    private Duration writeTimeout = Duration.ofSeconds(60);
    private Duration stallTimeout = Duration.ofSeconds(30);
    private Duration linger = Duration.ofSeconds(3);
    private Duration closeTimeout = Duration.ofSeconds(10);

    private Builder() {}

    /** The wire format, which must match the peer's. Default: yamux. */
    public Builder protocol(Protocol protocol) {
      this.protocol = Objects.requireNonNull(protocol, "protocol");
      return this;
    }

    /**
     * Runs the session over TLS, which the peer must do too. The bare engine has no TLS and refuses
     * such settings. Default: none.
     */
    public Builder encryption(Encryption encryption) {
      this.encryption = Objects.requireNonNull(encryption, "encryption");
      return this;
    }

    /** Takes the encryption away, for an engine whose bytes the caller encrypts. */
    public Builder noEncryption() {
      encryption = null;
      return this;
    }

    /**
     * The bytes that the peer may send on a new stream before it is read. Every dialect grants 256
     * KiB unasked, so a smaller value applies only after those. Default: 256 KiB.
     */
    public Builder initialWindow(int initialWindow) {
      this.initialWindow = initialWindow;
      return this;
    }

    /**
     * The size up to which a stream's window grows by itself. Equal to the initial window, it turns
     * growth off. Default: 32 MiB.
     */
    public Builder maxWindow(int maxWindow) {
      this.maxWindow = maxWindow;
      return this;
    }

    /**
     * The largest payload sent in one frame. Frames are smaller on slow links, and smux never
     * passes 65,535 bytes. Default: 256 KiB.
     */
    public Builder maxFrameSize(int maxFrameSize) {
      this.maxFrameSize = maxFrameSize;
      return this;
    }

    /**
     * The memory that one session may hold for buffered stream data. The default has room for the
     * 64 MiB that a peer may send on 256 streams before any is accepted. Default: 96 MiB.
     */
    public Builder memoryLimit(long memoryLimit) {
      this.memoryLimit = memoryLimit;
      return this;
    }

    /** A budget that this session shares with others, on top of its own limit. Default: none. */
    public Builder sharedBudget(@Nullable MemoryBudget sharedBudget) {
      this.sharedBudget = sharedBudget;
      return this;
    }

    /**
     * The most streams at once, counting both ends' opens. Past it, only the new stream is refused.
     * Default: 8,192.
     */
    public Builder maxStreams(int maxStreams) {
      this.maxStreams = maxStreams;
      return this;
    }

    /** The most inbound streams that wait to be accepted. Default: 1,024. */
    public Builder acceptBacklog(int acceptBacklog) {
      this.acceptBacklog = acceptBacklog;
      return this;
    }

    /** The most opens that the peer has not yet acknowledged; further opens wait. Default: 256. */
    public Builder maxPendingOpens(int maxPendingOpens) {
      this.maxPendingOpens = maxPendingOpens;
      return this;
    }

    /**
     * The lowest id for streams that this end opens. Raise it to see how a program copes when ids
     * run out. Default: 1.
     */
    public Builder firstStreamId(long firstStreamId) {
      this.firstStreamId = firstStreamId;
      return this;
    }

    /**
     * Whether bulk data in flight is held to what the link carries, so that small messages do not
     * wait behind it in socket buffers. Default: on.
     */
    public Builder limitInFlight(boolean limitInFlight) {
      this.limitInFlight = limitInFlight;
      return this;
    }

    /**
     * Whether a driver polls its connection for some microseconds before it sleeps, for as long as
     * input keeps arriving that soon. That spends processor time on latency. Default: on.
     */
    public Builder busyPoll(boolean busyPoll) {
      this.busyPoll = busyPoll;
      return this;
    }

    /**
     * Makes the threads of a {@code Session}, which all sessions with the same factory share. Plait
     * uses each thread as it comes, and ends it after the last of those sessions. The Netty driver
     * starts no thread. Default: none, for daemon threads that inherit nothing from the caller.
     */
    public Builder threadFactory(@Nullable ThreadFactory threadFactory) {
      this.threadFactory = threadFactory;
      return this;
    }

    /** How long the TLS handshake may take; zero waits for ever. Default: 10 s. */
    public Builder handshakeTimeout(Duration handshakeTimeout) {
      this.handshakeTimeout = Objects.requireNonNull(handshakeTimeout, "handshakeTimeout");
      return this;
    }

    /**
     * How long a driver's open waits for the peer to acknowledge earlier ones; zero waits for ever.
     * Default: 30 s.
     */
    public Builder openTimeout(Duration openTimeout) {
      this.openTimeout = Objects.requireNonNull(openTimeout, "openTimeout");
      return this;
    }

    /**
     * The silence after which a keep-alive is sent; zero turns keep-alive off, timeout included.
     * Default: 10 s.
     */
    public Builder keepAliveInterval(Duration keepAliveInterval) {
      this.keepAliveInterval = Objects.requireNonNull(keepAliveInterval, "keepAliveInterval");
      return this;
    }

    /**
     * How much longer than the interval the peer may stay silent before it counts as dead; zero
     * never gives up. Default: 30 s.
     */
    public Builder keepAliveTimeout(Duration keepAliveTimeout) {
      this.keepAliveTimeout = Objects.requireNonNull(keepAliveTimeout, "keepAliveTimeout");
      return this;
    }

    /**
     * How long the connection may accept no byte before the session fails; zero waits for ever.
     * Default: 60 s.
     */
    public Builder writeTimeout(Duration writeTimeout) {
      this.writeTimeout = Objects.requireNonNull(writeTimeout, "writeTimeout");
      return this;
    }

    /**
     * How long reading may stay paused for lack of memory before the stream that holds most is
     * reset; zero never resets. Default: 30 s.
     */
    public Builder stallTimeout(Duration stallTimeout) {
      this.stallTimeout = Objects.requireNonNull(stallTimeout, "stallTimeout");
      return this;
    }

    /**
     * How long a closed stream discards the peer's data before more of it draws a reset. Default: 3
     * s.
     */
    public Builder linger(Duration linger) {
      this.linger = Objects.requireNonNull(linger, "linger");
      return this;
    }

    /**
     * How long closing a session may take to deliver what was written; zero drops unsent bytes at
     * once, and waits for no confirmation of the others. Default: 10 s.
     */
    public Builder closeTimeout(Duration closeTimeout) {
      this.closeTimeout = Objects.requireNonNull(closeTimeout, "closeTimeout");
      return this;
    }

    /**
     * Returns the settings.
     *
     * @throws IllegalArgumentException if one is out of range; the message names it
     */
    public Config build() {
      return new Config(this);
    }
  }
}
