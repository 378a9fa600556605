package dev.plait.engine;

import dev.plait.error.PlaitException;
import dev.plait.error.StreamClosedException;
import dev.plait.error.StreamResetException;
import dev.plait.wire.Dialect;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * One two-way stream of an {@link Engine}. Like the engine it is not thread-safe, and no call
 * blocks: calls only queue work for {@link Engine#transmit}. No buffer is kept past a call.
 *
 * <p>End every stream with {@link #close} or {@link #reset}; it counts against the stream limit
 * until then, unless it was read to its end and its output shut down.
 */
public final class EngineStream {
  /** The program has the stream and has not closed it. */
  static final int HELD = 1;

  /** It counts against the stream limit. */
  static final int COUNTED = 1 << 1;

  /** Its open waits for a slot, so it has no id yet. */
  static final int WAITING = 1 << 2;

  /** It holds one of the slots for unacknowledged opens. */
  static final int HOLDS_SLOT = 1 << 3;

  /** The peer opened it or has answered its open. */
  static final int ESTABLISHED = 1 << 4;

  static final int OUTPUT_SHUT = 1 << 5;
  static final int FIN_SENT = 1 << 6;
  static final int INPUT_SHUT = 1 << 7;
  static final int FIN_RECEIVED = 1 << 8;
  static final int END_READ = 1 << 9;
  static final int RESET = 1 << 10;
  static final int LINGERING = 1 << 11;
  static final int SCHEDULED = 1 << 12;
  static final int CREDIT_QUEUED = 1 << 13;
  static final int WANTS_WRITABLE = 1 << 14;
  static final int AWAITS_MEMORY = 1 << 15;

  /** Its source has bytes but no credit. */
  static final int STARVED = 1 << 16;

  /** Bytes that it was to send were dropped. */
  static final int OUTPUT_LOST = 1 << 17;

  /** It failed while still being written, so no FIN may make it look whole. */
  static final int CUT_SHORT = 1 << 18;

  /** It was closed, unused, before the peer answered its open. */
  static final int ABANDONED = 1 << 19;

  /** The peer opened it, and the program has yet to read, write or end it. */
  static final int UNTOUCHED = 1 << 20;

  /** The peer refused bytes of it, and no call has said so to the program. */
  static final int REFUSAL_UNTOLD = 1 << 21;

  /** The peer, which has no reset to send, has said that it reads no more. */
  static final int UNHEARD = 1 << 22;

  /** The peer's FIN came after this end's latest byte had left. */
  static final int ENDED_IN_REPLY = 1 << 23;

  /** The peer has not been told of the latest read. */
  static final int READ_UNREPORTED = 1 << 24;

  static final int REPORT_DELAYED = 1 << 25;

  /** Only a shutdown of its output may tell the peer that it is whole. */
  static final int UPLOAD = 1 << 26;

  /** Its open has had its acknowledgement, or needs none any more. */
  static final int ACKNOWLEDGED = 1 << 27;

  /** It was acknowledged untouched, and its first window may still fill. */
  static final int MAY_FILL = 1 << 28;

  private static final int MAX_WEIGHT = 256;

  private final Engine engine;
  private int state;
  private @Nullable Object attachment;
  int id;
  byte events;
  @Nullable PlaitException failure;
  @Nullable EngineStream nextInTable;
  WaitClock.@Nullable Times waits;

  final ByteQueue inbox = new ByteQueue();
  @Nullable ByteSink sink;
  long received;
  long receiveLimit;
  long framesReceived;
  WindowTuner.@Nullable Window window;

  final ByteQueue outbox = new ByteQueue();
  @Nullable ByteSource source;
  long sent;

  /** Where its latest frame ends, as {@link Receipts} counts. */
  long sentUpTo;

  /** How much the peer has reported reading, where the dialect has such reports. */
  long reported;

  long sendLimit;
  long framesSent;
  short weight = 1;
  int deficit;
  int round;

  EngineStream(Engine engine) {
    this.engine = engine;
    boolean windowed = engine.dialect.flowControl() != Dialect.FlowControl.NONE;
    sendLimit = windowed ? Dialect.IMPLICIT_WINDOW : Long.MAX_VALUE;
    receiveLimit = sendLimit;
  }

  /** Returns the stream's id, from 1 to 2<sup>32</sup> - 1, or 0 while its open waits. */
  public long id() {
    return Integer.toUnsignedLong(id);
  }

  /**
   * Returns whether the open still waits for the peer to acknowledge earlier ones. Until {@link
   * EngineListener#onOpened} the stream takes no bytes, and closing it cancels the open.
   */
  public boolean isWaiting() {
    return is(WAITING);
  }

  /** Returns why the stream failed, if it was reset or refused or its session ended. */
  public Optional<PlaitException> failure() {
    return Optional.ofNullable(failure);
  }

  /** Returns the object last given to {@link #attach}. */
  public @Nullable Object attachment() {
    return attachment;
  }

  /** Keeps an object of the caller's with the stream. */
  public void attach(@Nullable Object attachment) {
    this.attachment = attachment;
  }

  /**
   * Moves received bytes to {@code destination}, which returns credit to the peer.
   *
   * @return the count; 0 for "not yet"; -1 once the peer has shut down its output and all was read
   * @throws IOException if the stream failed and has nothing left to read, or its input is closed
   */
  public int read(ByteBuffer destination) throws IOException {
    engine.acknowledgements.touch(this);
    if (!inbox.isEmpty()) {
      int count = inbox.moveTo(engine.memory, destination, destination.remaining());
      engine.credits.consumed(this, count);
      return count;
    }
    if (is(INPUT_SHUT)) {
      throw closed("input");
    }
    if (is(FIN_RECEIVED)) {
      set(END_READ);
      engine.streams.settle(this);
      return -1;
    }
    if (failure != null) {
      throw engine.refusals.tell(this, failure.copy());
    }
    return 0;
  }

  /**
   * Returns whether {@link #read} has something other than "not yet": bytes, the end, or a failure.
   */
  public boolean isReadable() {
    return !inbox.isEmpty() || is(INPUT_SHUT | FIN_RECEIVED) || failure != null;
  }

  /** Returns how many bytes {@link #read} has ready. */
  public int available() {
    return (int) Math.min(inbox.size(), Integer.MAX_VALUE);
  }

  /**
   * Offers arriving bytes to {@code sink} whenever none are buffered, until this is called with
   * null. The end of the stream and failures still come from {@link #read}.
   */
  public void readInto(@Nullable ByteSink sink) {
    this.sink = sink;
  }

  /**
   * Copies as many bytes from {@code bytes} as credit and memory allow. What it takes will be sent
   * without any more help from the peer's program. A short write is followed by {@link
   * EngineListener#onWritable}.
   *
   * @return how many bytes it took
   * @throws IOException if the stream failed or its output is closed
   */
  public int write(ByteBuffer bytes) throws IOException {
    checkWritable();
    return engine.outbound.write(this, bytes);
  }

  /**
   * Sends the bytes of {@code source} after those already written, pulling them as the stream gets
   * turns and credit. Once it is used up the engine lets go of it and raises {@link
   * EngineListener#onWritable}; until then {@link #write} takes nothing. Call this again, with the
   * same source or the next, whenever there are more bytes.
   *
   * @throws IOException if the stream failed or its output is closed
   */
  public void writeFrom(ByteSource source) throws IOException {
    checkWritable();
    this.source = source;
    engine.outbound.schedule(this);
  }

  /** Lets go of the source, if there is one. What was not yet pulled from it is not sent. */
  public void cancelWriteFrom() {
    if (source != null) {
      source = null;
      engine.outbound.schedule(this);
    }
  }

  /** Returns how many more bytes the peer's window has room for, beyond those already taken. */
  public long credit() {
    return is(WAITING) ? 0 : Math.max(0, sendLimit - sent - outbox.size());
  }

  /**
   * Returns a future that completes, during {@link Engine#dispatch}, once everything written so far
   * has been reported to {@link Engine#written}. It fails if the stream or the connection does
   * first.
   */
  public CompletableFuture<Void> flush() {
    return engine.flushes.add(this);
  }

  /**
   * Returns a future that completes, during {@link Engine#dispatch}, once the peer's multiplexer is
   * known to have this stream and everything written so far. It may be called after {@link #close}.
   * Cancel it to stop waiting.
   *
   * <p>On yamux the proof is the answer to a ping that followed the bytes, with no refusal or reset
   * before it. On smux 2 it is the peer's report that they were read, which Go's smux may never
   * send for a stream's last bytes. The future fails if the stream or the session does first, and
   * with {@link dev.plait.error.UnconfirmedException} when no proof is to be expected any more.
   *
   * @throws UnsupportedOperationException on smux 1, which confirms nothing
   */
  public CompletableFuture<Void> whenDelivered() {
    return engine.deliveries.add(this);
  }

  /** Returns the weight; see {@link #setWeight}. */
  public int weight() {
    return weight;
  }

  /**
   * Sets this stream's share of the link while several have a backlog. The default is 1.
   *
   * @throws IllegalArgumentException unless it is from 1 to 256
   */
  public void setWeight(int weight) {
    if (weight < 1 || weight > MAX_WEIGHT) {
      throw new IllegalArgumentException(
          "weight must be from 1 to " + MAX_WEIGHT + ", not " + weight);
    }
    this.weight = (short) weight;
  }

  /** Tells the peer that no more bytes follow those already written. Reading goes on. */
  public void shutdownOutput() {
    if (!is(OUTPUT_SHUT)) {
      engine.acknowledgements.touch(this);
      set(OUTPUT_SHUT);
      engine.readReports.beforeFin(this);
      engine.outbound.schedule(this);
      engine.streams.settle(this);
    }
  }

  /** Stops reading: buffered and later bytes are discarded and credited. The peer is not told. */
  public void shutdownInput() {
    if (!is(INPUT_SHUT)) {
      engine.acknowledgements.touch(this);
      set(INPUT_SHUT);
      sink = null;
      int discarded = available();
      inbox.clear(engine.memory);
      engine.credits.consumed(this, discarded);
    }
  }

  /**
   * Shuts down both directions. Bytes already written are still sent. The peer's bytes are
   * discarded for the linger time, and after that draw a reset. If a source still has bytes the
   * stream is reset instead, since what was sent is not the whole.
   */
  public void close() {
    engine.streams.close(this);
  }

  /** Aborts the stream with code 0; see {@link #reset(long)}. */
  public void reset() {
    reset(0);
  }

  /**
   * Aborts both directions at once, dropping what is buffered, and closes the stream. smux has no
   * reset: its peer sees an ordinary end of stream.
   *
   * @param code the reason, from 0 to 2<sup>32</sup> - 1, which Plait and go-yamux pass on
   * @throws IllegalArgumentException if the code is out of range
   */
  public void reset(long code) {
    if (code >>> 32 != 0) {
      throw new IllegalArgumentException("a reset code must be from 0 to 4294967295, not " + code);
    }
    if (is(HELD)) {
      clear(HELD);
      engine.refusals.forgive(this);
      engine.streams.reset(
          this, new StreamResetException(this + " was reset by this end with code " + code, code));
    }
  }

  /**
   * Makes the output count only once it is finished by {@link #shutdownOutput}. Until then {@link
   * #close} resets the stream, and no reset passes for the end. On smux, which has no reset, the
   * stream then gets no end at all: the peer's read fails at once if that is Plait on smux 2, and
   * otherwise waits until the session ends.
   */
  public void beginUpload() {
    set(UPLOAD);
  }

  /** Returns a snapshot, as of the last time that the engine was told. */
  public StreamStats stats() {
    return new StreamStats(this, engine);
  }

  @Override
  public String toString() {
    return "stream " + id();
  }

  /** Whether any of {@code flags} is set. */
  boolean is(int flags) {
    return (state & flags) != 0;
  }

  void set(int flags) {
    state |= flags;
  }

  void clear(int flags) {
    state &= ~flags;
  }

  long consumed() {
    return received - inbox.size();
  }

  long unsent() {
    return outbox.size() + (source == null ? 0 : source.available());
  }

  /** The outbox's credit was spent when it was written, so only the source can be short of it. */
  long sendable() {
    return outbox.size() + (source == null ? 0 : Math.min(source.available(), credit()));
  }

  boolean owesFin() {
    return is(OUTPUT_SHUT) && !is(FIN_SENT | RESET | CUT_SHORT);
  }

  private void checkWritable() throws IOException {
    if (is(OUTPUT_SHUT)) {
      throw closed("output");
    }
    engine.acknowledgements.touch(this);
    if (is(UNHEARD) && failure == null) {
      engine.streams.resetByPeer(this, 0);
    }
    if (failure != null) {
      throw engine.refusals.tell(this, failure.copy());
    }
  }

  private IOException closed(String direction) {
    if (is(HELD)) {
      return new StreamClosedException("the " + direction + " of " + this + " is shut down");
    }
    return new StreamClosedException(this + " is closed");
  }
}
