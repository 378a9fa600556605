package dev.plait.engine;

import dev.plait.engine.delivery.Delivery;
import dev.plait.engine.lifecycle.Opener;
import dev.plait.engine.lifecycle.StreamEnds;
import dev.plait.engine.receive.ReceiveQueue;
import dev.plait.engine.report.Observer;
import dev.plait.engine.send.SendQueue;
import dev.plait.engine.stream.StreamLife.Event;
import dev.plait.engine.stream.StreamLife.State;
import dev.plait.engine.stream.StreamState;
import dev.plait.error.PlaitException;
import dev.plait.error.StreamClosedException;
import dev.plait.error.StreamResetException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Objects;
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
  private static final int MAX_WEIGHT = 256;

  /** The parts of the engine that a stream's calls reach. */
  record Parts(
      SendQueue sending,
      ReceiveQueue receiving,
      Delivery delivery,
      StreamEnds ends,
      Opener opener,
      Observer observer) {}

  /** What the engine's parts hold. They reach the program's sink and source only through this. */
  private final class Inside extends StreamState {
    private @Nullable ByteSink sink;
    private @Nullable ByteSource source;

    Inside(long firstWindow) {
      super(firstWindow);
    }

    EngineStream face() {
      return EngineStream.this;
    }

    @Override
    public int offerToSink(ByteBuffer in, int index, int length) {
      return sink == null ? 0 : sink.take(in, index, length);
    }

    @Override
    public boolean hasSource() {
      return source != null;
    }

    @Override
    public int sourceBytes() {
      return source == null ? 0 : source.available();
    }

    @Override
    public void pullFromSource(ByteBuffer out, int length) {
      Objects.requireNonNull(source).moveTo(out, length);
    }

    @Override
    public void dropSource() {
      source = null;
    }
  }

  private final Parts parts;
  private final Inside state;
  private @Nullable Object attachment;

  private EngineStream(Parts parts, long firstWindow) {
    this.parts = parts;
    state = new Inside(firstWindow);
  }

  static StreamState create(Parts parts, long firstWindow) {
    return new EngineStream(parts, firstWindow).state;
  }

  static EngineStream of(StreamState state) {
    return ((Inside) state).face();
  }

  /** Returns the stream's id, from 1 to 2<sup>32</sup> - 1, or 0 while its open waits. */
  public long id() {
    return state.unsignedId();
  }

  /**
   * Returns whether the open still waits for the peer to acknowledge earlier ones. Until {@link
   * EngineListener#onOpened} the stream takes no bytes, and closing it cancels the open.
   */
  public boolean isWaiting() {
    return state.is(State.WAITING);
  }

  /** Returns why the stream failed, if it was reset or refused or its session ended. */
  public Optional<PlaitException> failure() {
    return Optional.ofNullable(state.failure);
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
    parts.receiving.acknowledgements.markTouched(state);
    if (!state.inbox.isEmpty()) {
      return parts.receiving.read(state, destination);
    } else if (state.isInputShut()) {
      throw closed("input");
    } else if (state.hasReceivedFin()) {
      state.on(Event.READ_END);
      parts.ends.forgetIfOver(state);
      return -1;
    }
    checkNotFailed();
    return 0;
  }

  /**
   * Returns whether {@link #read} has something other than "not yet": bytes, the end, or a failure.
   */
  public boolean isReadable() {
    return !state.inbox.isEmpty() || !state.is(State.READING);
  }

  /**
   * Returns whether the peer has ended its output, so that the bytes still to be read are all that
   * is left. That stays so if the connection is lost before they are read.
   */
  public boolean isInputComplete() {
    return state.hasReceivedFin();
  }

  /** Returns how many bytes {@link #read} has ready. */
  public int available() {
    return (int) Math.min(state.inbox.size(), Integer.MAX_VALUE);
  }

  /**
   * Offers arriving bytes to {@code sink} whenever none are buffered, until this is called with
   * null. The end of the stream and failures still come from {@link #read}.
   */
  public void readInto(@Nullable ByteSink sink) {
    state.sink = sink;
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
    return parts.sending.write(state, bytes);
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
    state.source = source;
    parts.sending.schedule(state);
  }

  /** Lets go of the source, if there is one. What was not yet pulled from it is not sent. */
  public void cancelWriteFrom() {
    if (state.hasSource()) {
      state.dropSource();
      parts.sending.schedule(state);
    }
  }

  /** Returns how many more bytes the peer's window has room for, beyond those already taken. */
  public long credit() {
    return state.credit();
  }

  /**
   * Returns a future that completes, during {@link Engine#dispatch}, once everything written so far
   * has been reported to {@link Engine#written}. It fails if the stream or the connection does
   * first.
   */
  public CompletableFuture<Void> flush() {
    return parts.delivery.flushes.add(state);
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
    return parts.delivery.proofs.add(state);
  }

  /** Returns the weight; see {@link #setWeight}. */
  public int weight() {
    return state.outbox.weight;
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
    state.outbox.weight = (short) weight;
  }

  /** Tells the peer that no more bytes follow those already written. Reading goes on. */
  public void shutdownOutput() {
    parts.ends.shutOutput(state);
  }

  /** Stops reading: buffered and later bytes are discarded and credited. The peer is not told. */
  public void shutdownInput() {
    parts.receiving.shutInput(state);
  }

  /**
   * Shuts down both directions. Bytes already written are still sent. The peer's bytes are
   * discarded for the linger time, and after that draw a reset. If a source still has bytes the
   * stream is reset instead, since what was sent is not the whole.
   */
  public void close() {
    if (state.is(State.HELD)) {
      if (isWaiting()
          || state.sourceBytes() > 0
          || (state.outbox.upload && !state.isOutputShut())) {
        reset();
      }
      parts.ends.close(state);
    }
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
    if (state.is(State.HELD)) {
      state.on(Event.RELEASE);
      StreamResetException cause =
          new StreamResetException(this + " was reset by this end with code " + code, code);
      // The program has given the stream up, so it need not hear that the peer refused it.
      parts.delivery.refusals.report(state, cause);
      if (isWaiting()) {
        parts.opener.cancel(state, cause);
      } else {
        parts.ends.reset(state, cause);
      }
    }
  }

  /**
   * Makes the output count only once it is finished by {@link #shutdownOutput}. Until then {@link
   * #close} resets the stream, and no reset passes for the end. On smux, which has no reset, the
   * stream then gets no end at all: the peer's read fails at once if that is Plait on smux 2, and
   * otherwise waits until the session ends.
   */
  public void beginUpload() {
    state.outbox.markUpload();
  }

  /** Returns a snapshot, as of the last time that the engine was told. */
  public StreamStats stats() {
    return new StreamStats(state, parts.receiving.credits.window(state), parts.observer);
  }

  @Override
  public String toString() {
    return state.toString();
  }

  private void checkWritable() throws IOException {
    if (state.isOutputShut()) {
      throw closed("output");
    }
    parts.receiving.acknowledgements.markTouched(state);
    if (state.outbox.peerGaveUp && state.failure == null) {
      parts.ends.resetByPeer(state, 0);
    }
    checkNotFailed();
  }

  private void checkNotFailed() throws PlaitException {
    if (state.failure != null) {
      throw parts.delivery.refusals.report(state, state.failure.copy());
    }
  }

  private IOException closed(String direction) {
    if (state.is(State.HELD)) {
      return new StreamClosedException("the " + direction + " of " + this + " is shut down");
    }
    return new StreamClosedException(this + " is closed");
  }
}
