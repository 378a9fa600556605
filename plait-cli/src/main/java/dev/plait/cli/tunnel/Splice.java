package dev.plait.cli.tunnel;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.plait.config.Config;
import dev.plait.config.Protocol;
import dev.plait.netty.SessionHandler;
import dev.plait.netty.StreamChannel;
import dev.plait.netty.StreamFailedEvent;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.socket.SocketChannel;
import io.netty.util.concurrent.Future;
import java.time.Duration;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Joins a socket to a stream, which may arrive in either order. Bytes, back-pressure, half-close
 * and reset pass both ways. Use it on their event loop only.
 */
final class Splice {
  private final Config config;
  private final boolean inRecords;
  private final SocketSide socket = new SocketSide();
  private final StreamSide stream = new StreamSide();
  private boolean over;
  private @Nullable Future<?> abortTimer;

  /** Only a stream with a header has Plait at its other end, and so may use records. */
  Splice(Config config, boolean hasHeader) {
    this.config = config;
    inRecords = hasHeader && config.protocol() != Protocol.YAMUX;
  }

  boolean isOver() {
    return over;
  }

  void attach(SocketChannel channel) {
    // Any close but the orderly one resets the socket, even the kernel's when this process dies.
    channel.config().setAllowHalfClosure(true).setSoLinger(0);
    if (over) {
      channel.close();
    } else {
      socket.attach(channel);
    }
  }

  void attach(StreamChannel channel) {
    if (over) {
      channel.reset(0);
      return;
    }
    // A failed stream keeps its last bytes inside the budget until the socket has room for them.
    channel.config().setAllowHalfClosure(true).setAutoClose(false);
    if (inRecords) {
      channel.pipeline().addLast(new Records());
    }
    stream.attach(channel);
  }

  /** Opens a stream for the socket. Its bytes follow the request without waiting for the answer. */
  void open(SessionHandler session, @Nullable Header request, Consumer<Throwable> onFailure) {
    Consumer<Throwable> fail =
        cause -> {
          if (!over) {
            onFailure.accept(cause);
            abort();
          }
        };
    OnOpen.open(
        session,
        channel -> {
          if (request != null) {
            HeaderReader.ask(channel, request, ok -> {}, fail);
          } else {
            channel.pipeline().addLast(new UnreachableTarget(fail));
          }
          attach(channel);
        },
        fail);
  }

  /** Resets both. */
  void abort() {
    if (end()) {
      if (stream.isAttached()) {
        stream.channel().reset(0);
      }
      if (socket.isAttached()) {
        socket.channel().close();
      }
    }
  }

  /** Lets go of the channels without closing them. Returns false if that was already done. */
  boolean end() {
    if (over) {
      return false;
    }
    over = true;
    socket.dropEarlyBytes();
    stream.dropEarlyBytes();
    cancelAbort();
    return true;
  }

  private void abortAfter(Duration delay) {
    if (abortTimer == null && !over) {
      abortTimer = stream.channel().eventLoop().schedule(this::abort, delay.toNanos(), NANOSECONDS);
    }
  }

  private void cancelAbort() {
    if (abortTimer != null) {
      abortTimer.cancel(false);
      abortTimer = null;
    }
  }

  private final class SocketSide extends Side<SocketChannel> {
    private boolean allWritten;

    @Override
    Side<?> other() {
      return stream;
    }

    @Override
    void write(ByteBuf bytes) {
      channel().write(bytes, channel().voidPromise());
    }

    @Override
    void endOutput() {
      channel().writeAndFlush(Unpooled.EMPTY_BUFFER).addListener(this::written);
    }

    private void written(Future<?> write) {
      if (!write.isSuccess()) {
        abort();
        return;
      }
      allWritten = true;
      closeIfFinished();
      if (!over) {
        channel().shutdownOutput();
      }
    }

    @Override
    void onInputEnded() {
      closeIfFinished();
    }

    void closeIfFinished() {
      if (allWritten && (hasInputEnded() || stream.gone) && channel().isOpen() && end()) {
        channel().config().setSoLinger(-1);
        channel().close();
      }
    }

    @Override
    void onFailure() {
      abort();
    }
  }

  private final class StreamSide extends Side<StreamChannel> {
    private boolean outputEnded;

    /** It can send no more, though it may still have a whole reply to deliver. */
    private boolean gone;

    @Override
    Side<?> other() {
      return socket;
    }

    @Override
    boolean isWritable() {
      // A program that writes before it reads would otherwise never get to the end.
      return gone || super.isWritable();
    }

    @Override
    void write(ByteBuf bytes) {
      if (gone) {
        bytes.release();
        abortAfter(config.linger());
        return;
      }
      if (inRecords) {
        Records.begin(channel(), bytes.readableBytes());
      }
      channel().write(bytes, channel().voidPromise());
    }

    @Override
    void endOutput() {
      outputEnded = true;
      if (inRecords) {
        Records.end(channel());
      } else {
        channel().shutdownOutput();
      }
      closeIfFinished();
    }

    @Override
    void onInputEnded() {
      closeIfFinished();
      watchForSilentLeave();
    }

    private void closeIfFinished() {
      if (outputEnded && hasInputEnded()) {
        channel().close();
      }
    }

    @Override
    public void channelWritabilityChanged(ChannelHandlerContext context) {
      super.channelWritabilityChanged(context);
      watchForSilentLeave();
    }

    /** On bare smux, a peer that left looks like one that half-closed and then gives no credit. */
    private void watchForSilentLeave() {
      if (config.protocol() != Protocol.YAMUX && !inRecords && hasInputEnded() && !gone) {
        if (isWritable() || outputEnded) {
          cancelAbort();
        } else {
          abortAfter(config.writeTimeout());
        }
      }
    }

    @Override
    public void userEventTriggered(ChannelHandlerContext context, Object event) {
      if (event instanceof StreamFailedEvent) {
        gone = true;
        socket.followOther();
      }
      super.userEventTriggered(context, event);
    }

    @Override
    void onFailure() {
      if (!hasInputEnded()) {
        abort();
        return;
      }
      gone = true;
      if (channel().isOpen()) {
        channel().reset(0);
      }
      socket.followOther();
      socket.closeIfFinished();
    }
  }
}
