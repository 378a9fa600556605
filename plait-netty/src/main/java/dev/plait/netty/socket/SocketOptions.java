package dev.plait.netty.socket;

import dev.plait.netty.support.Tasks;
import io.netty.buffer.ByteBufAllocator;
import io.netty.channel.AdaptiveRecvByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelOption;
import io.netty.channel.MessageSizeEstimator;
import io.netty.channel.RecvByteBufAllocator;
import io.netty.channel.WriteBufferWaterMark;
import io.netty.channel.socket.SocketChannelConfig;
import java.util.Map;

/** A socket channel's options. Those of TCP itself are kept, and change nothing. */
public final class SocketOptions extends StoredOptions implements SocketChannelConfig {
  private static final Map<ChannelOption<?>, Object> DEFAULTS =
      Map.of(
          ChannelOption.SO_SNDBUF,
          256 * 1024,
          ChannelOption.SO_RCVBUF,
          64 * 1024,
          ChannelOption.SO_LINGER,
          -1,
          ChannelOption.ALLOW_HALF_CLOSURE,
          false,
          ChannelOption.TCP_NODELAY,
          true,
          ChannelOption.SO_KEEPALIVE,
          false,
          ChannelOption.SO_REUSEADDR,
          false,
          ChannelOption.IP_TOS,
          0);

  /** Here, since turning {@code AUTO_READ} off takes a read back. */
  volatile boolean readPending;

  public SocketOptions(Channel socket) {
    super(socket, new AdaptiveRecvByteBufAllocator(), DEFAULTS);
  }

  boolean hasDefaultSendBuffer() {
    return stored(ChannelOption.SO_SNDBUF).equals(DEFAULTS.get(ChannelOption.SO_SNDBUF));
  }

  boolean wantsInput() {
    return readPending || isAutoRead();
  }

  @Override
  protected void autoReadCleared() {
    if (channel.isRegistered()) {
      Tasks.run(channel.eventLoop(), this::cancelRead);
    } else {
      cancelRead();
    }
  }

  private void cancelRead() {
    if (!isAutoRead()) {
      readPending = false;
    }
  }

  @Override
  public int getSendBufferSize() {
    return stored(ChannelOption.SO_SNDBUF);
  }

  @Override
  public SocketOptions setSendBufferSize(int value) {
    setOption(ChannelOption.SO_SNDBUF, value);
    return this;
  }

  @Override
  public int getReceiveBufferSize() {
    return stored(ChannelOption.SO_RCVBUF);
  }

  @Override
  public SocketOptions setReceiveBufferSize(int value) {
    setOption(ChannelOption.SO_RCVBUF, value);
    return this;
  }

  @Override
  public int getSoLinger() {
    return stored(ChannelOption.SO_LINGER);
  }

  @Override
  public SocketOptions setSoLinger(int value) {
    setOption(ChannelOption.SO_LINGER, value);
    return this;
  }

  @Override
  public boolean isAllowHalfClosure() {
    return stored(ChannelOption.ALLOW_HALF_CLOSURE);
  }

  @Override
  public SocketOptions setAllowHalfClosure(boolean on) {
    setOption(ChannelOption.ALLOW_HALF_CLOSURE, on);
    return this;
  }

  @Override
  public boolean isTcpNoDelay() {
    return stored(ChannelOption.TCP_NODELAY);
  }

  @Override
  public SocketOptions setTcpNoDelay(boolean on) {
    setOption(ChannelOption.TCP_NODELAY, on);
    return this;
  }

  @Override
  public boolean isKeepAlive() {
    return stored(ChannelOption.SO_KEEPALIVE);
  }

  @Override
  public SocketOptions setKeepAlive(boolean on) {
    setOption(ChannelOption.SO_KEEPALIVE, on);
    return this;
  }

  @Override
  public boolean isReuseAddress() {
    return stored(ChannelOption.SO_REUSEADDR);
  }

  @Override
  public SocketOptions setReuseAddress(boolean on) {
    setOption(ChannelOption.SO_REUSEADDR, on);
    return this;
  }

  @Override
  public int getTrafficClass() {
    return stored(ChannelOption.IP_TOS);
  }

  @Override
  public SocketOptions setTrafficClass(int value) {
    setOption(ChannelOption.IP_TOS, value);
    return this;
  }

  @Override
  public SocketOptions setPerformancePreferences(int connectionTime, int latency, int bandwidth) {
    return this;
  }

  @Override
  public SocketOptions setConnectTimeoutMillis(int millis) {
    super.setConnectTimeoutMillis(millis);
    return this;
  }

  @Override
  @SuppressWarnings("deprecation")
  public SocketOptions setMaxMessagesPerRead(int count) {
    super.setMaxMessagesPerRead(count);
    return this;
  }

  @Override
  public SocketOptions setWriteSpinCount(int count) {
    super.setWriteSpinCount(count);
    return this;
  }

  @Override
  public SocketOptions setAllocator(ByteBufAllocator allocator) {
    super.setAllocator(allocator);
    return this;
  }

  @Override
  public SocketOptions setRecvByteBufAllocator(RecvByteBufAllocator allocator) {
    super.setRecvByteBufAllocator(allocator);
    return this;
  }

  @Override
  public SocketOptions setAutoRead(boolean autoRead) {
    super.setAutoRead(autoRead);
    return this;
  }

  @Override
  public SocketOptions setMessageSizeEstimator(MessageSizeEstimator estimator) {
    super.setMessageSizeEstimator(estimator);
    return this;
  }

  @Override
  public SocketOptions setWriteBufferWaterMark(WriteBufferWaterMark marks) {
    super.setWriteBufferWaterMark(marks);
    return this;
  }

  @Override
  public SocketOptions setAutoClose(boolean autoClose) {
    super.setAutoClose(autoClose);
    return this;
  }
}
