package dev.plait.netty.child;

import io.netty.buffer.ByteBufAllocator;
import io.netty.channel.AdaptiveRecvByteBufAllocator;
import io.netty.channel.ChannelOption;
import io.netty.channel.DefaultChannelConfig;
import io.netty.channel.MessageSizeEstimator;
import io.netty.channel.RecvByteBufAllocator;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.channel.socket.DuplexChannelConfig;
import java.time.Duration;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A child's options. */
public final class ChildOptions extends DefaultChannelConfig implements DuplexChannelConfig {
  /** Holds the place of the receive allocator until the program sets it or asks for it. */
  private static final RecvByteBufAllocator NOT_CHOSEN =
      () -> new AdaptiveRecvByteBufAllocator().newHandle();

  private final ChildState child;
  private volatile boolean allowHalfClosure;
  private volatile boolean resetsOnClose;

  @SuppressWarnings("deprecation")
  private RecvByteBufAllocator.@Nullable Handle readHandle;

  public ChildOptions(ChildState child) {
    super(child.channel, NOT_CHOSEN);
    this.child = child;
    super.setAllocator(child.host.parent.alloc());
    Duration timeout = child.host.engine.config().openTimeout();
    long millis = timeout.isZero() ? 0 : Math.max(1, timeout.toMillis());
    setConnectTimeoutMillis((int) Math.min(millis, Integer.MAX_VALUE));
  }

  static ChildOptions of(ChildState child) {
    return (ChildOptions) child.channel.config();
  }

  boolean resetsOnClose() {
    return resetsOnClose;
  }

  /** Without one, the sizes of the child's reads follow from what arrives. */
  boolean hasReceiveAllocator() {
    return !NOT_CHOSEN.equals(super.getRecvByteBufAllocator());
  }

  @Override
  @SuppressWarnings("TypeParameterUnusedInFormals") // Netty's own signature.
  public synchronized <T extends RecvByteBufAllocator> T getRecvByteBufAllocator() {
    if (!hasReceiveAllocator()) {
      int reads = channel.metadata().defaultMaxMessagesPerRead();
      super.setRecvByteBufAllocator(new AdaptiveRecvByteBufAllocator().maxMessagesPerRead(reads));
    }
    return super.getRecvByteBufAllocator();
  }

  /** As on a socket, the allocator that is in use at the first read stays. */
  @SuppressWarnings("deprecation")
  RecvByteBufAllocator.Handle readHandle() {
    if (readHandle == null) {
      readHandle = getRecvByteBufAllocator().newHandle();
    }
    return readHandle;
  }

  @Override
  protected void autoReadCleared() {
    child.onLoop(
        () -> {
          if (!isAutoRead()) {
            child.readPending = false;
          }
        });
  }

  @Override
  public Map<ChannelOption<?>, Object> getOptions() {
    return getOptions(
        super.getOptions(), ChannelOption.ALLOW_HALF_CLOSURE, ChannelOption.SO_LINGER);
  }

  @Override
  @SuppressWarnings("unchecked")
  public <T> T getOption(ChannelOption<T> option) {
    if (ChannelOption.SO_LINGER.equals(option)) {
      return (T) Integer.valueOf(resetsOnClose ? 0 : -1);
    }
    return ChannelOption.ALLOW_HALF_CLOSURE.equals(option)
        ? (T) Boolean.valueOf(allowHalfClosure)
        : super.getOption(option);
  }

  @Override
  public <T> boolean setOption(ChannelOption<T> option, T value) {
    // Libraries set these on every channel, and a session already does what they ask for.
    if (ChannelOption.SO_KEEPALIVE.equals(option) || ChannelOption.TCP_NODELAY.equals(option)) {
      return true;
    }
    validate(option, value);
    if (ChannelOption.ALLOW_HALF_CLOSURE.equals(option)) {
      allowHalfClosure = (Boolean) value;
    } else if (ChannelOption.SO_LINGER.equals(option) && (Integer) value <= 0) {
      // A stream's close never waits, so it takes no time to linger for.
      resetsOnClose = (Integer) value == 0;
    } else {
      return super.setOption(option, value);
    }
    return true;
  }

  @Override
  public boolean isAllowHalfClosure() {
    return allowHalfClosure;
  }

  @Override
  public ChildOptions setAllowHalfClosure(boolean allowHalfClosure) {
    this.allowHalfClosure = allowHalfClosure;
    return this;
  }

  @Override
  @SuppressWarnings("deprecation")
  public ChildOptions setMaxMessagesPerRead(int count) {
    super.setMaxMessagesPerRead(count);
    return this;
  }

  @Override
  public ChildOptions setWriteSpinCount(int count) {
    super.setWriteSpinCount(count);
    return this;
  }

  @Override
  public ChildOptions setAllocator(ByteBufAllocator allocator) {
    super.setAllocator(allocator);
    return this;
  }

  @Override
  public ChildOptions setRecvByteBufAllocator(RecvByteBufAllocator allocator) {
    super.setRecvByteBufAllocator(allocator);
    return this;
  }

  @Override
  public ChildOptions setAutoRead(boolean autoRead) {
    super.setAutoRead(autoRead);
    return this;
  }

  @Override
  public ChildOptions setAutoClose(boolean autoClose) {
    super.setAutoClose(autoClose);
    return this;
  }

  @Override
  public ChildOptions setMessageSizeEstimator(MessageSizeEstimator estimator) {
    super.setMessageSizeEstimator(estimator);
    return this;
  }

  @Override
  public ChildOptions setWriteBufferWaterMark(WriteBufferWaterMark marks) {
    super.setWriteBufferWaterMark(marks);
    return this;
  }
}
