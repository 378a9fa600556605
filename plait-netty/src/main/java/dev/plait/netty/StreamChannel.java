package dev.plait.netty;

import dev.plait.engine.StreamStats;
import dev.plait.netty.child.Child;
import dev.plait.netty.child.ChildOptions;
import dev.plait.netty.child.ChildPipeline;
import dev.plait.netty.child.ChildUnsafe;
import dev.plait.netty.child.Host;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelId;
import io.netty.channel.ChannelMetadata;
import io.netty.channel.ChannelPipeline;
import io.netty.channel.ChannelProgressivePromise;
import io.netty.channel.ChannelPromise;
import io.netty.channel.EventLoop;
import io.netty.channel.socket.DuplexChannel;
import io.netty.channel.socket.DuplexChannelConfig;
import io.netty.util.DefaultAttributeMap;
import io.netty.util.concurrent.Future;
import java.net.SocketAddress;

/**
 * One stream of a session: a channel of {@link ByteBuf}s on its parent's event loop, with its
 * parent's addresses. Thread-safe, and no call blocks.
 *
 * <p><b>Reading.</b> The peer gets credit only for bytes that were read, so turning {@code
 * AUTO_READ} off holds back this stream's sender and no other. A handler owns the buffers it gets.
 *
 * <p><b>Writing.</b> It takes buffers and {@code FileRegion}s. The channel owns a written buffer,
 * whose bytes must not change afterwards, and never moves its indexes. The promise completes when
 * the parent has written the bytes. Writes wait for the peer's window, and while more than the high
 * water mark waits the channel is not writable.
 *
 * <p><b>Ending.</b> {@link #shutdownOutput} and {@link #close} send all that was written, flushed
 * or not, and then the end of the stream. The peer's end closes the channel unless {@code
 * ALLOW_HALF_CLOSURE} is set; then it closes once both directions are shut down. With {@code
 * SO_LINGER} 0, a close is a reset.
 *
 * <p><b>Failing.</b> A reset or the session's end is a {@link StreamFailedEvent} at once, and
 * {@code exceptionCaught} after the last readable byte; then the channel closes. With {@code
 * AUTO_CLOSE}, a channel whose reads are paused gets those bytes without asking once its output has
 * failed too, or after two seconds without a read unless its input is whole. An exception that no
 * handler takes resets the stream. A handler that takes one should call {@link #reset} too, since
 * {@code close} tells the peer that the stream is complete.
 *
 * @see StreamSocketChannel for code that expects a socket
 */
public final class StreamChannel extends DefaultAttributeMap implements DuplexChannel {
  private static final ChannelMetadata METADATA = new ChannelMetadata(false, 16);
  private static final int MAX_WEIGHT = 256;

  final Child child;
  private final SessionHandler session;
  private final int number;
  private final ChildOptions options;
  private final ChildUnsafe unsafe;
  private final ChannelPipeline pipeline;

  StreamChannel(SessionHandler session, Host host) {
    this.session = session;
    number = host.childrenMade.incrementAndGet();
    child = new Child(host, this);
    options = new ChildOptions(child);
    unsafe = new ChildUnsafe(child);
    pipeline = new ChildPipeline(child);
  }

  /** Returns the session that it belongs to. */
  public SessionHandler session() {
    return session;
  }

  /** Returns the stream's id on the wire, from 1 to 2<sup>32</sup> - 1, or 0 until it is open. */
  public long streamId() {
    return child.streamId();
  }

  /** Returns the weight; see {@link #setWeight}. */
  public int weight() {
    return child.weight();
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
    child.setWeight(weight);
  }

  /** Aborts the stream with code 0; see {@link #reset(long)}. */
  public ChannelFuture reset() {
    return reset(0);
  }

  /**
   * Aborts both directions at once, fails the writes that wait, and closes the channel. smux has no
   * reset: its peer sees an ordinary end of stream.
   *
   * @param code the reason, from 0 to 2<sup>32</sup> - 1, which Plait and go-yamux pass on
   * @return the same as {@link #closeFuture}
   * @throws IllegalArgumentException if the code is out of range
   */
  public ChannelFuture reset(long code) {
    if (code >>> 32 != 0) {
      throw new IllegalArgumentException("a reset code must be from 0 to 4294967295, not " + code);
    }
    child.onLoop(() -> child.reset(code));
    return child.closeFuture();
  }

  /**
   * Begins output that has to be {@linkplain Upload#finish finished}. From now until then, closing
   * the upload or this channel resets the stream. {@link #shutdownOutput} finishes it too.
   */
  public Upload upload() {
    child.onLoop(child::beginUpload);
    return new Upload(child, this);
  }

  /**
   * Flushes, and returns a future that succeeds once the peer's multiplexer is known to have this
   * stream and everything written so far. It may be called after the channel has closed. Cancel it
   * to stop waiting. Only a reply can prove that the peer's program has acted on the bytes.
   *
   * <p>On yamux the proof is the answer to a ping that followed the bytes, with no refusal or reset
   * before it. On smux 2 it is the peer's report that they were read, which Go's smux may never
   * send for a stream's last bytes. The future fails if the stream or the session does first, with
   * {@link dev.plait.error.UnconfirmedException} when no proof is to be expected any more, and with
   * {@link UnsupportedOperationException} on smux 1, which confirms nothing.
   */
  public Future<Void> whenDelivered() {
    if (isOpen() && !eventLoop().isShuttingDown()) {
      // Through the pipeline, since a handler such as SslHandler holds writes until then.
      flush();
    }
    return session.calls.call((driver, delivered) -> child.awaitDelivery(delivered));
  }

  /** Takes a snapshot of its counters. The future fails if the stream was never opened. */
  public Future<StreamStats> stats() {
    return session.calls.inspect(driver -> child.stats());
  }

  @Override
  public ChannelFuture shutdownOutput() {
    return shutdownOutput(newPromise());
  }

  @Override
  public ChannelFuture shutdownOutput(ChannelPromise promise) {
    return child.onLoop(promise, () -> child.shutdownOutput(promise));
  }

  @Override
  public ChannelFuture shutdownInput() {
    return shutdownInput(newPromise());
  }

  @Override
  public ChannelFuture shutdownInput(ChannelPromise promise) {
    return child.onLoop(promise, () -> child.shutdownInput(promise));
  }

  @Override
  public ChannelFuture shutdown() {
    return shutdown(newPromise());
  }

  @Override
  public ChannelFuture shutdown(ChannelPromise promise) {
    shutdownOutput(promise);
    shutdownInput(unsafe.voidPromise());
    return promise;
  }

  @Override
  public boolean isInputShutdown() {
    return child.isInputShutdown();
  }

  @Override
  public boolean isOutputShutdown() {
    return child.isOutputShutdown();
  }

  @Override
  public boolean isShutdown() {
    return isInputShutdown() && isOutputShutdown();
  }

  @Override
  public boolean isWritable() {
    return child.isWritable();
  }

  @Override
  public long bytesBeforeUnwritable() {
    long room = options.getWriteBufferHighWaterMark() - child.pendingBytes() + 1;
    return isWritable() ? Math.max(0, room) : 0;
  }

  @Override
  public long bytesBeforeWritable() {
    long excess = child.pendingBytes() - options.getWriteBufferLowWaterMark() + 1;
    return isWritable() ? 0 : Math.max(0, excess);
  }

  @Override
  public boolean isOpen() {
    return child.isOpen();
  }

  @Override
  public boolean isRegistered() {
    return child.isRegistered();
  }

  @Override
  public boolean isActive() {
    return child.isActive();
  }

  @Override
  public ChannelId id() {
    return new StreamChannelId(parent().id(), child.host.number, Integer.toUnsignedLong(number));
  }

  @Override
  public EventLoop eventLoop() {
    return child.host.loop;
  }

  @Override
  public Channel parent() {
    return child.host.parent;
  }

  @Override
  public DuplexChannelConfig config() {
    return options;
  }

  @Override
  public ChannelMetadata metadata() {
    return METADATA;
  }

  @Override
  public SocketAddress localAddress() {
    return parent().localAddress();
  }

  @Override
  public SocketAddress remoteAddress() {
    return parent().remoteAddress();
  }

  @Override
  public ChannelFuture closeFuture() {
    return child.closeFuture();
  }

  @Override
  public Unsafe unsafe() {
    return unsafe;
  }

  @Override
  public ChannelPipeline pipeline() {
    return pipeline;
  }

  @Override
  public int compareTo(Channel other) {
    return id().compareTo(other.id());
  }

  @Override
  public String toString() {
    return "stream " + streamId() + " of " + parent();
  }

  // Netty 4.2 has the rest as default methods, but 4.1 does not.

  @Override
  public ByteBufAllocator alloc() {
    return config().getAllocator();
  }

  @Override
  public ChannelFuture bind(SocketAddress local) {
    return pipeline().bind(local);
  }

  @Override
  public ChannelFuture bind(SocketAddress local, ChannelPromise promise) {
    return pipeline().bind(local, promise);
  }

  @Override
  public ChannelFuture connect(SocketAddress remote) {
    return pipeline().connect(remote);
  }

  @Override
  public ChannelFuture connect(SocketAddress remote, ChannelPromise promise) {
    return pipeline().connect(remote, promise);
  }

  @Override
  public ChannelFuture connect(SocketAddress remote, SocketAddress local) {
    return pipeline().connect(remote, local);
  }

  @Override
  public ChannelFuture connect(SocketAddress remote, SocketAddress local, ChannelPromise promise) {
    return pipeline().connect(remote, local, promise);
  }

  @Override
  public ChannelFuture disconnect() {
    return pipeline().disconnect();
  }

  @Override
  public ChannelFuture disconnect(ChannelPromise promise) {
    return pipeline().disconnect(promise);
  }

  @Override
  public ChannelFuture close() {
    return pipeline().close();
  }

  @Override
  public ChannelFuture close(ChannelPromise promise) {
    return pipeline().close(promise);
  }

  @Override
  public ChannelFuture deregister() {
    return pipeline().deregister();
  }

  @Override
  public ChannelFuture deregister(ChannelPromise promise) {
    return pipeline().deregister(promise);
  }

  @Override
  public ChannelFuture write(Object message) {
    return pipeline().write(message);
  }

  @Override
  public ChannelFuture write(Object message, ChannelPromise promise) {
    return pipeline().write(message, promise);
  }

  @Override
  public ChannelFuture writeAndFlush(Object message) {
    return pipeline().writeAndFlush(message);
  }

  @Override
  public ChannelFuture writeAndFlush(Object message, ChannelPromise promise) {
    return pipeline().writeAndFlush(message, promise);
  }

  @Override
  public ChannelPromise newPromise() {
    return pipeline().newPromise();
  }

  @Override
  public ChannelProgressivePromise newProgressivePromise() {
    return pipeline().newProgressivePromise();
  }

  @Override
  public ChannelFuture newSucceededFuture() {
    return pipeline().newSucceededFuture();
  }

  @Override
  public ChannelFuture newFailedFuture(Throwable cause) {
    return pipeline().newFailedFuture(cause);
  }

  @Override
  public ChannelPromise voidPromise() {
    return pipeline().voidPromise();
  }

  @Override
  public Channel read() {
    pipeline().read();
    return this;
  }

  @Override
  public Channel flush() {
    pipeline().flush();
    return this;
  }
}
