package dev.plait.netty.socket;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.plait.netty.support.Tasks;
import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelFutureListener;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.EventLoop;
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
  private volatile boolean outputComplete;
  private volatile boolean over;
  private volatile boolean wasReset;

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

  /** Whether both directions ended in good order, so that a later failure costs nothing. */
  final boolean isComplete() {
    return inputComplete && outputComplete;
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
  protected final void fetchTheRest() {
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
  final void shutdownOutput(Runnable done) {
    wantsRoom = false;
    ChannelFutureListener ended =
        end -> {
          outputComplete |= end.isSuccess();
          done.run();
        };
    if (wasReset || !onStream(() -> stream().shutdownOutput().addListener(ended))) {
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
    if (!wasReset) {
      onStream(stream()::close);
    }
  }

  /** Sends what can go at once, as a kernel would have by now, and then a reset. */
  public final void reset() {
    wasReset = true;
    received.discard();
    fail(new IOException("this end reset the stream"));
    Runnable abort = stream().unsafe()::closeForcibly;
    EventLoop loop = stream().eventLoop();
    onStream(
        () -> {
          if (unsentChunks() == 0 || loop.isShuttingDown()) {
            abort.run();
          } else {
            // Unlike a plain task, this comes after the session's turn even if that was scheduled.
            loop.schedule(abort, 0, NANOSECONDS);
          }
        });
  }

  private DuplexChannel stream() {
    return Objects.requireNonNull(stream);
  }

  private boolean onStream(Runnable action) {
    if (Tasks.run(stream().eventLoop(), action)) {
      return true;
    }
    fail(new IOException("the session's event loop has shut down"));
    end();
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
    end();
  }

  private void end() {
    over = true;
    onChange.run();
  }
}
