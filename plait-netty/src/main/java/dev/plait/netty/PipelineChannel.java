package dev.plait.netty;

import io.netty.buffer.ByteBufAllocator;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelProgressivePromise;
import io.netty.channel.ChannelPromise;
import io.netty.util.DefaultAttributeMap;
import java.net.SocketAddress;

/** Passes a channel's calls to its pipeline. Netty 4.2 does so by default, but 4.1 does not. */
abstract class PipelineChannel extends DefaultAttributeMap implements Channel {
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
