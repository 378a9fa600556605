package dev.plait;

import dev.plait.driver.StreamDriver;
import dev.plait.driver.StreamInput;
import dev.plait.driver.StreamOutput;
import dev.plait.engine.StreamStats;
import dev.plait.error.PlaitException;
import java.io.IOException;
import java.io.InputStream;
import java.io.InterruptedIOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.AsynchronousByteChannel;
import java.nio.channels.ByteChannel;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * A two-way byte stream of a {@link Session}. Thread-safe; concurrent writes do not interleave.
 * Only {@link #read}, {@link #write}, {@link #flush} and {@link #awaitDelivery} block, and no
 * buffer is used once they return.
 *
 * <p>A timeout throws {@link java.net.SocketTimeoutException} and an interrupt {@link
 * InterruptedIOException}, with the interrupt status kept. Both leave this stream and all others
 * usable, and say in {@code bytesTransferred} how much a write took. Other failures have the types
 * in {@link dev.plait.error}.
 *
 * <p><b>Without a thread.</b> {@link #readAsync}, {@link #writeAsync} and {@link #flushAsync} do
 * the same work, with the same timeouts and failures, and return at once. Several may be pending,
 * and they take effect in the order of the calls. Leave a buffer alone until its future is
 * complete. A future that is not complete when it is returned completes on one of a few callback
 * threads; a callback that blocks holds up no other for more than a moment.
 *
 * <p>Cancelling such a future, or ending it with {@code orTimeout}, withdraws the call and leaves
 * the stream usable. If that comes too late, the future keeps the call's real outcome, so no bytes
 * are lost. Cancelling a future that was derived from it does not reach the call.
 */
public final class Stream implements ByteChannel {
  private final Session session;
  private final StreamDriver driver;

  Stream(Session session, StreamDriver driver) {
    this.session = session;
    this.driver = driver;
  }

  /** Returns the stream's id, from 1 to 2<sup>32</sup> - 1. */
  public long id() {
    return driver.id();
  }

  /** Returns the session that carries this stream, which also knows the addresses. */
  public Session session() {
    return session;
  }

  /** Returns a view for reading. Closing it closes the stream, as with a socket. */
  public InputStream inputStream() {
    return new StreamInput(driver);
  }

  /** Returns a view for writing. Closing it closes the stream; see {@link #shutdownOutput}. */
  public OutputStream outputStream() {
    return new StreamOutput(driver);
  }

  /**
   * Returns a view for code that was written for the JDK's asynchronous channels. Its calls behave
   * as {@link #readAsync} and {@link #writeAsync} do, except that they fail with a {@link
   * java.nio.channels.ClosedChannelException} once the stream is closed. Handlers always run on a
   * callback thread. Closing the view closes the stream.
   */
  public AsynchronousByteChannel asynchronousChannel() {
    return driver.asynchronousChannel();
  }

  /**
   * Returns a view for writing that has to be {@linkplain Upload#finish finished}. From now until
   * then, closing it or this stream resets the stream. {@link #shutdownOutput} finishes it too.
   */
  public Upload upload() {
    driver.beginUpload();
    return new Upload(driver);
  }

  /**
   * Blocks until at least one byte has arrived.
   *
   * @return the count, or -1 once the peer has shut down its output and every byte before was read
   * @throws IOException if the stream was reset or its session ended; bytes that arrived before the
   *     session ended are read first
   */
  @Override
  public int read(ByteBuffer destination) throws IOException {
    return driver.read(destination);
  }

  /** Like {@link #read} without blocking. A read that is cancelled has taken no bytes. */
  public CompletableFuture<Integer> readAsync(ByteBuffer destination) {
    return driver.readAsync(destination);
  }

  /**
   * Returns a future that completes once a read would not block: there are bytes, the end, or a
   * failure. It lets a server keep idle streams without a thread for each. Timeouts do not apply.
   *
   * @param executor runs the completion. If it throws, the future fails with that.
   */
  public CompletableFuture<Void> whenReadable(Executor executor) {
    return driver.whenReadable(executor);
  }

  /** Returns how many bytes can be read without blocking. */
  public int available() {
    return driver.available();
  }

  /**
   * Blocks until all of {@code source} is accepted. Accepted bytes are sent without a flush.
   *
   * @return the count, which is all that remained
   * @throws IOException if the stream was reset, its output is closed, or its session ended
   */
  @Override
  public int write(ByteBuffer source) throws IOException {
    return driver.write(source);
  }

  /**
   * Like {@link #write} without blocking. After a cancel or a timeout, the position of {@code
   * source} says how much was accepted, and the writes and flushes that were queued behind it fail
   * too. Wait for the future before you close the stream or shut its output down: either resets a
   * stream that has a write pending.
   */
  public CompletableFuture<Integer> writeAsync(ByteBuffer source) {
    return driver.writeAsync(source);
  }

  /**
   * Blocks until the connection has taken everything written so far, pending asynchronous writes
   * included, within the write timeout. That is no proof that the peer has it; {@link
   * #awaitDelivery} is.
   *
   * @throws IOException if some of it will never be sent
   */
  public void flush() throws IOException {
    driver.flush();
  }

  /** Like {@link #flush} without blocking. It fails if a pending write or the stream does. */
  public CompletableFuture<Void> flushAsync() {
    return driver.flushAsync();
  }

  /**
   * Blocks until the peer's multiplexer is known to have this stream and everything written so far,
   * within the write timeout. It may be called after {@link #close}. Only a reply can prove that
   * the peer's program has acted on the bytes.
   *
   * <p>On yamux the proof is the answer to a ping that followed the bytes, with no refusal or reset
   * before it. On smux 2 it is the peer's report that they were read, which Go's smux may never
   * send for a stream's last bytes.
   *
   * @throws IOException if the stream or the session failed first, or, as {@link
   *     dev.plait.error.UnconfirmedException}, if no proof is to be expected any more
   * @throws UnsupportedOperationException on smux 1, which confirms nothing
   */
  public void awaitDelivery() throws IOException {
    driver.awaitDelivery();
  }

  /**
   * Tells the peer that no more bytes follow; reading goes on. A write that is still waiting fails,
   * and as the peer then has only part of it, the stream is reset.
   */
  public void shutdownOutput() {
    driver.shutdownOutput();
  }

  /** Stops reading: later reads fail, and what arrives is discarded. The peer is not told. */
  public void shutdownInput() {
    driver.shutdownInput();
  }

  /**
   * Ends both directions without blocking. Bytes already written are still sent, and blocked calls
   * fail. If the peer keeps sending past the linger time, it gets a reset; to stop it at once, use
   * {@link #reset}. During an {@link #upload} it resets the stream.
   */
  @Override
  public void close() {
    driver.close();
  }

  /** Aborts the stream with code 0; see {@link #reset(long)}. */
  public void reset() {
    reset(0);
  }

  /**
   * Aborts both directions at once, dropping what is buffered, and closes the stream. The peer's
   * calls fail, except on smux, which has no reset: there the peer sees an ordinary end of stream.
   *
   * @param code the reason, from 0 to 2<sup>32</sup> - 1, which Plait and go-yamux pass on
   * @throws IllegalArgumentException if the code is out of range
   */
  public void reset(long code) {
    driver.reset(code);
  }

  /** Returns false once this end has closed or reset the stream. */
  @Override
  public boolean isOpen() {
    return driver.isOpen();
  }

  /** Returns why the stream failed, if it was reset or refused or its session ended. */
  public Optional<PlaitException> failure() {
    return driver.failure();
  }

  /** Limits how long each read may block, one that is blocked now included. Zero is no limit. */
  public void setReadTimeout(Duration timeout) {
    driver.limitReads(gate -> gate.setTimeout(timeout));
  }

  /**
   * Limits how long each write or flush may block, one that is blocked now included. Zero is no
   * limit.
   */
  public void setWriteTimeout(Duration timeout) {
    driver.limitWrites(gate -> gate.setTimeout(timeout));
  }

  /**
   * Makes reads time out from {@code deadline} on, one that is blocked now included. Null lifts it.
   */
  public void setReadDeadline(@Nullable Instant deadline) {
    driver.limitReads(gate -> gate.setDeadline(deadline));
  }

  /**
   * Makes writes time out from {@code deadline} on, one that is blocked now included. Null lifts
   * it.
   */
  public void setWriteDeadline(@Nullable Instant deadline) {
    driver.limitWrites(gate -> gate.setDeadline(deadline));
  }

  /** Returns the weight; see {@link #setWeight}. */
  public int weight() {
    return driver.weight();
  }

  /**
   * Sets this stream's share of the link while several have a backlog. The default is 1.
   *
   * @throws IllegalArgumentException unless it is from 1 to 256
   */
  public void setWeight(int weight) {
    driver.setWeight(weight);
  }

  /** Returns a snapshot of this stream's counters. */
  public StreamStats stats() {
    return driver.stats();
  }

  @Override
  public String toString() {
    return driver.toString();
  }
}
