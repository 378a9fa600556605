package dev.plait.cli.tunnel;

import io.netty.buffer.ByteBuf;
import io.netty.channel.Channel;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import java.util.ArrayDeque;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One channel of a {@link Splice}. It passes what it reads to the other side, and reads only while
 * that side keeps up.
 *
 * @param <C> the kind of channel
 */
abstract class Side<C extends Channel> extends ChannelInboundHandlerAdapter {
  /** What was read before the other side had a channel: one read, since reading then stops. */
  private final ArrayDeque<ByteBuf> early = new ArrayDeque<>(1);

  private @Nullable C channel;
  private boolean inputEnded;

  abstract Side<?> other();

  /** Queues bytes, which it then owns. */
  abstract void write(ByteBuf bytes);

  /** Sends what is queued, and then the end. */
  abstract void endOutput();

  /** Runs once the peer has ended its output, after the other side was told. */
  abstract void onInputEnded();

  abstract void onFailure();

  final C channel() {
    return Objects.requireNonNull(channel);
  }

  final boolean isAttached() {
    return channel != null;
  }

  final boolean hasInputEnded() {
    return inputEnded;
  }

  boolean isWritable() {
    return channel != null && channel.isWritable();
  }

  final void attach(C attached) {
    channel = attached;
    attached.pipeline().addLast(this);
    attached.config().setAutoRead(true);
    if (other().isAttached()) {
      other().catchUp();
    }
  }

  private void catchUp() {
    for (ByteBuf bytes = early.poll(); bytes != null; bytes = early.poll()) {
      other().write(bytes);
    }
    other().channel().flush();
    if (inputEnded) {
      other().endOutput();
    }
    followOther();
  }

  final void followOther() {
    if (channel != null && !inputEnded) {
      channel.config().setAutoRead(other().isWritable());
    }
  }

  final void dropEarlyBytes() {
    early.forEach(ByteBuf::release);
    early.clear();
  }

  @Override
  public final void channelRead(ChannelHandlerContext context, Object message) {
    if (other().isAttached()) {
      other().write((ByteBuf) message);
    } else if (context.channel().isOpen()) {
      early.add((ByteBuf) message);
    } else {
      ((ByteBuf) message).release();
    }
    followOther();
  }

  @Override
  public final void channelReadComplete(ChannelHandlerContext context) {
    if (other().isAttached()) {
      other().channel().flush();
    }
  }

  @Override
  public void channelWritabilityChanged(ChannelHandlerContext context) {
    other().followOther();
  }

  @Override
  public void userEventTriggered(ChannelHandlerContext context, Object event) {
    if (event instanceof ChannelInputShutdownEvent && !inputEnded && channel().isOpen()) {
      inputEnded = true;
      if (other().isAttached()) {
        other().endOutput();
      }
      onInputEnded();
    }
  }

  @Override
  public final void exceptionCaught(ChannelHandlerContext context, Throwable cause) {
    onFailure();
  }

  @Override
  public final void channelInactive(ChannelHandlerContext context) {
    onFailure();
  }
}
