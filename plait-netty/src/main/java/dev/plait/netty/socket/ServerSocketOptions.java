package dev.plait.netty.socket;

import io.netty.buffer.ByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelOption;
import io.netty.channel.MessageSizeEstimator;
import io.netty.channel.RecvByteBufAllocator;
import io.netty.channel.ServerChannelRecvByteBufAllocator;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.channel.socket.ServerSocketChannelConfig;
import io.netty.util.NetUtil;
import java.util.Map;

/** A server socket channel's options. Those of TCP itself are kept, and change nothing. */
public final class ServerSocketOptions extends StoredOptions implements ServerSocketChannelConfig {
  private static final Map<ChannelOption<?>, Object> DEFAULTS =
      Map.of(
          ChannelOption.SO_BACKLOG,
          NetUtil.SOMAXCONN,
          ChannelOption.SO_RCVBUF,
          64 * 1024,
          ChannelOption.SO_REUSEADDR,
          true);

  private final Runnable cancelRead;

  public ServerSocketOptions(Channel server, Runnable cancelRead) {
    super(server, new ServerChannelRecvByteBufAllocator(), DEFAULTS);
    this.cancelRead = cancelRead;
  }

  @Override
  protected void autoReadCleared() {
    cancelRead.run();
  }

  @Override
  public int getBacklog() {
    return stored(ChannelOption.SO_BACKLOG);
  }

  @Override
  public ServerSocketOptions setBacklog(int value) {
    setOption(ChannelOption.SO_BACKLOG, value);
    return this;
  }

  @Override
  public int getReceiveBufferSize() {
    return stored(ChannelOption.SO_RCVBUF);
  }

  @Override
  public ServerSocketOptions setReceiveBufferSize(int value) {
    setOption(ChannelOption.SO_RCVBUF, value);
    return this;
  }

  @Override
  public boolean isReuseAddress() {
    return stored(ChannelOption.SO_REUSEADDR);
  }

  @Override
  public ServerSocketOptions setReuseAddress(boolean on) {
    setOption(ChannelOption.SO_REUSEADDR, on);
    return this;
  }

  @Override
  public ServerSocketOptions setPerformancePreferences(
      int connectionTime, int latency, int bandwidth) {
    return this;
  }

  @Override
  public ServerSocketOptions setConnectTimeoutMillis(int millis) {
    super.setConnectTimeoutMillis(millis);
    return this;
  }

  @Override
  @SuppressWarnings("deprecation")
  public ServerSocketOptions setMaxMessagesPerRead(int count) {
    super.setMaxMessagesPerRead(count);
    return this;
  }

  @Override
  public ServerSocketOptions setWriteSpinCount(int count) {
    super.setWriteSpinCount(count);
    return this;
  }

  @Override
  public ServerSocketOptions setAllocator(ByteBufAllocator allocator) {
    super.setAllocator(allocator);
    return this;
  }

  @Override
  public ServerSocketOptions setRecvByteBufAllocator(RecvByteBufAllocator allocator) {
    super.setRecvByteBufAllocator(allocator);
    return this;
  }

  @Override
  public ServerSocketOptions setAutoRead(boolean autoRead) {
    super.setAutoRead(autoRead);
    return this;
  }

  @Override
  public ServerSocketOptions setMessageSizeEstimator(MessageSizeEstimator estimator) {
    super.setMessageSizeEstimator(estimator);
    return this;
  }

  @Override
  public ServerSocketOptions setWriteBufferWaterMark(WriteBufferWaterMark marks) {
    super.setWriteBufferWaterMark(marks);
    return this;
  }

  @Override
  public ServerSocketOptions setWriteBufferHighWaterMark(int mark) {
    super.setWriteBufferHighWaterMark(mark);
    return this;
  }

  @Override
  public ServerSocketOptions setWriteBufferLowWaterMark(int mark) {
    super.setWriteBufferLowWaterMark(mark);
    return this;
  }
}
