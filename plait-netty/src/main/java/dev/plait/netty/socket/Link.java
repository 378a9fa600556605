package dev.plait.netty.socket;

import dev.plait.netty.support.Tasks;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.netty.channel.socket.DuplexChannel;
import io.netty.channel.socket.DuplexChannelConfig;
import java.io.IOException;
import java.net.SocketException;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * The only handler of a stream that does a kernel's work for a socket channel: it has a send buffer
 * and a receive buffer. The handler's methods run on the session's event loop, and the others on
 * the socket's, which may be another.
 */
public class Link extends ChannelInboundHandlerAdapter {
  private final SocketOptions options;
  private final Runnable onChange;
  final ReceiveBuffer received = new ReceiveBuffer();

  private final AtomicBoolean reading = new AtomicBoolean();
  private final AtomicInteger unsentBytes = new AtomicInteger();
  private final AtomicInteger unsentChunks = new AtomicInteger();

  private volatile @Nullable DuplexChannel stream;
  private volatile @Nullable IOException failure;
  private volatile boolean inputComplete;
  private volatile boolean over;

  /** The socket has a write that waits for room. */
  volatile boolean wantsRoom;

  /**
   * Makes a link that is in no stream yet.
   *
   * @param onChange is told, on any thread, when the socket may have something to do
   */
  protected Link(SocketOptions options, Runnable onChange) {
    this.options = options;
    this.onChange = onChange;
  }

  /** Why the stream failed, in a socket's words. Bytes may still follow, until it is over. */
  final @Nullable IOException failure() {
    return failure;
  }

  /** Whether the peer ended its output, and every byte before that has been received. */
  final boolean isInputComplete() {
    return inputComplete;
  }

  /** Whether the stream has closed, so that nothing more will be received. */
  final boolean isOver() {
    return over;
  }

  final int unsentBytes() {
    return unsentBytes.get();
  }

  final int unsentChunks() {
    return unsentChunks.get();
  }

  /** Reads from the stream, which earns the peer credit, if the socket wants bytes. */
  final void fetch() {
    if (options.wantsInput()
        && received.held() < options.getReceiveBufferSize()
        && reading.compareAndSet(false, true)) {
      onStream(stream()::read);
    }
  }

  /** Reads all that a failed stream has left, so that it is soon over. */
  final void fetchTheRest() {
    onStream(() -> stream().config().setAutoRead(true));
  }

  /** Takes over {@code chunk}. Whatever is done to the session after this call comes after it. */
  final void send(ByteBuf chunk) {
    int length = chunk.readableBytes();
    unsentBytes.addAndGet(length);
    unsentChunks.incrementAndGet();
    ChannelFutureListener sent =
        done -> {
          unsentBytes.addAndGet(-length);
          unsentChunks.decrementAndGet();
          if (!done.isSuccess()) {
            fail(done.cause());
          } else if (wantsRoom) {
            onChange.run();
          }
        };
    if (!onStream(() -> stream().writeAndFlush(chunk).addListener(sent))) {
      chunk.release();
    }
  }

  /** Runs {@code done}, on any thread, once all that was sent has been written or has failed. */
  public final void shutdownOutput(Runnable done) {
    if (!onStream(() -> stream().shutdownOutput().addListener(written -> done.run()))) {
      done.run();
    }
  }

  final void shutdownInput() {
    received.discard();
    onStream(stream()::shutdownInput);
  }

  /** Sends what it has taken, and then the end of the stream. */
  public final void close() {
    received.discard();
    onStream(stream()::close);
  }

  public final void reset() {
    received.discard();
    onStream(stream().unsafe()::closeForcibly);
  }

  private DuplexChannel stream() {
    return Objects.requireNonNull(stream);
  }

  private boolean onStream(Runnable action) {
    if (Tasks.run(stream().eventLoop(), action)) {
      return true;
    }
    over = true;
    fail(new IOException("the session's event loop has shut down"));
    return false;
  }

  /** Libraries know an abrupt end by this type and these words. */
  protected final void fail(Throwable cause) {
    if (failure == null) {
      SocketException reset = new SocketException("Connection reset: " + cause.getMessage());
      reset.initCause(cause);
      failure = reset;
    }
    onChange.run();
  }

  @Override
  public final void handlerAdded(ChannelHandlerContext ctx) {
    ((DuplexChannelConfig) ctx.channel().config()).setAllowHalfClosure(true).setAutoRead(false);
    stream = (DuplexChannel) ctx.channel();
  }

  @Override
  public final void channelRead(ChannelHandlerContext ctx, Object bytes) {
    received.add((ByteBuf) bytes);
  }

  @Override
  public final void channelReadComplete(ChannelHandlerContext ctx) {
    reading.set(false);
    fetch();
    onChange.run();
  }

  @Override
  public void userEventTriggered(ChannelHandlerContext ctx, Object event) {
    if (event instanceof ChannelInputShutdownEvent) {
      inputComplete = true;
      onChange.run();
    }
  }

  @Override
  public final void exceptionCaught(ChannelHandlerContext ctx, Throwable cause) {
    fail(cause);
  }

  @Override
  public final void channelInactive(ChannelHandlerContext ctx) {
    over = true;
    onChange.run();
  }
}
