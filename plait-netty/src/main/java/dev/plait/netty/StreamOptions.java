package dev.plait.netty;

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

/** A child's options. */
final class StreamOptions extends DefaultChannelConfig implements DuplexChannelConfig {
  /** Netty requires one, though the sizes of a child's reads follow from what arrives. */
  private static final RecvByteBufAllocator UNUSED = new AdaptiveRecvByteBufAllocator();

  private final Lifecycle child;
  private volatile boolean allowHalfClosure;

  StreamOptions(Lifecycle child) {
    super(child.channel, UNUSED);
    this.child = child;
    super.setAllocator(child.driver.parent.alloc());
    Duration timeout = child.driver.engine.config().openTimeout();
    long millis = timeout.isZero() ? 0 : Math.max(1, timeout.toMillis());
    setConnectTimeoutMillis((int) Math.min(millis, Integer.MAX_VALUE));
  }

  @Override
  protected void autoReadCleared() {
    child.onLoop(
        () -> {
          if (!isAutoRead()) {
            child.reader.cancelRead();
          }
        });
  }

  @Override
  public Map<ChannelOption<?>, Object> getOptions() {
    return getOptions(super.getOptions(), ChannelOption.ALLOW_HALF_CLOSURE);
  }

  @Override
  @SuppressWarnings("unchecked")
  public <T> T getOption(ChannelOption<T> option) {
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
    if (!ChannelOption.ALLOW_HALF_CLOSURE.equals(option)) {
      return super.setOption(option, value);
    }
    validate(option, value);
    allowHalfClosure = (Boolean) value;
    return true;
  }

  @Override
  public boolean isAllowHalfClosure() {
    return allowHalfClosure;
  }

  @Override
  public StreamOptions setAllowHalfClosure(boolean allowHalfClosure) {
    this.allowHalfClosure = allowHalfClosure;
    return this;
  }

  @Override
  @SuppressWarnings("deprecation")
  public StreamOptions setMaxMessagesPerRead(int count) {
    super.setMaxMessagesPerRead(count);
    return this;
  }

  @Override
  public StreamOptions setWriteSpinCount(int count) {
    super.setWriteSpinCount(count);
    return this;
  }

  @Override
  public StreamOptions setAllocator(ByteBufAllocator allocator) {
    super.setAllocator(allocator);
    return this;
  }

  @Override
  public StreamOptions setRecvByteBufAllocator(RecvByteBufAllocator allocator) {
    super.setRecvByteBufAllocator(allocator);
    return this;
  }

  @Override
  public StreamOptions setAutoRead(boolean autoRead) {
    super.setAutoRead(autoRead);
    return this;
  }

  @Override
  public StreamOptions setAutoClose(boolean autoClose) {
    super.setAutoClose(autoClose);
    return this;
  }

  @Override
  public StreamOptions setMessageSizeEstimator(MessageSizeEstimator estimator) {
    super.setMessageSizeEstimator(estimator);
    return this;
  }

  @Override
  public StreamOptions setWriteBufferWaterMark(WriteBufferWaterMark marks) {
    super.setWriteBufferWaterMark(marks);
    return this;
  }
}
