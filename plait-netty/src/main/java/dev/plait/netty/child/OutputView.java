package dev.plait.netty.child;

import io.netty.buffer.Unpooled;
import io.netty.channel.AbstractServerChannel;
import io.netty.channel.Channel;
import io.netty.channel.ChannelConfig;
import io.netty.channel.ChannelOutboundBuffer;
import io.netty.channel.ChannelPipeline;
import io.netty.channel.DefaultChannelConfig;
import io.netty.channel.DefaultChannelPipeline;
import io.netty.channel.EventLoop;
import io.netty.channel.WriteBufferWaterMark;
import java.net.SocketAddress;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Shows a child's waiting output as a {@link ChannelOutboundBuffer}, in which traffic shapers turn
 * writability off and {@code IdleStateHandler} looks for progress. Only a subclass of Netty's own
 * channel can have one, so a stand-in channel owns it and passes its events to the real one.
 */
final class OutputView {
  /** Short of the stand-in's water mark, past which it would stay full until the next look. */
  private static final long MAX_SHOWN = Integer.MAX_VALUE - 1024;

  private final Channel real;
  private final ChannelOutboundBuffer buffer;
  private final Counter counter;

  OutputView(Channel real) {
    this.real = real;
    Channel standIn = new StandIn();
    buffer = Objects.requireNonNull(standIn.unsafe().outboundBuffer());
    counter = new Counter(standIn);
  }

  /** False while a handler has turned writability off. */
  boolean isWritable() {
    return buffer.isWritable();
  }

  /** On the event loop. One entry stands for all the flushed writes. */
  synchronized void showProgress(boolean sending, long sent) {
    if (!sending) {
      buffer.remove();
      return;
    }
    if (buffer.isEmpty()) {
      buffer.addMessage(Unpooled.EMPTY_BUFFER, 0, real.voidPromise());
      buffer.addFlush();
    }
    buffer.progress(sent - buffer.currentProgress());
  }

  synchronized ChannelOutboundBuffer showing(long pending) {
    counter.add(Math.min(pending, MAX_SHOWN) - buffer.totalPendingWriteBytes());
    return buffer;
  }

  /** A pipeline is the one class that may change the buffer's count from outside. */
  private static final class Counter extends DefaultChannelPipeline {
    Counter(Channel standIn) {
      super(standIn);
    }

    void add(long bytes) {
      if (bytes > 0) {
        incrementPendingOutboundBytes(bytes);
      } else {
        decrementPendingOutboundBytes(-bytes);
      }
    }
  }

  private final class StandIn extends AbstractServerChannel {
    /** The child applies the real water marks itself. */
    private final ChannelConfig config =
        new DefaultChannelConfig(this)
            .setWriteBufferWaterMark(
                new WriteBufferWaterMark(Integer.MAX_VALUE, Integer.MAX_VALUE));

    @Override
    public ChannelConfig config() {
      return config;
    }

    @Override
    public ChannelPipeline pipeline() {
      return real.pipeline();
    }

    @Override
    public EventLoop eventLoop() {
      return real.eventLoop();
    }

    @Override
    public boolean isOpen() {
      return real.isOpen();
    }

    @Override
    public boolean isActive() {
      return real.isActive();
    }

    @Override
    protected boolean isCompatible(EventLoop loop) {
      return false;
    }

    @Override
    protected @Nullable SocketAddress localAddress0() {
      return null;
    }

    @Override
    protected void doBind(SocketAddress address) {}

    @Override
    protected void doBeginRead() {}

    @Override
    protected void doClose() {}
  }
}
