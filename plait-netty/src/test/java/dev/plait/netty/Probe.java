package dev.plait.netty;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.channel.socket.SocketChannel;
import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;

/** Keeps every event of a socket channel, and lets a test wait for one. */
final class Probe extends ChannelInboundHandlerAdapter {
  private final List<String> events = new ArrayList<>();
  private final List<Integer> readSizes = new ArrayList<>();
  private final ByteArrayOutputStream bytes = new ByteArrayOutputStream();
  private SocketChannel channel;
  private Throwable exception;

  synchronized SocketChannel channel() {
    await("active");
    return channel;
  }

  synchronized byte[] read(int count) {
    until(() -> bytes.size() >= count || events.contains("inactive"));
    return bytes.toByteArray();
  }

  /** Waits for the channel to close. */
  byte[] readAll() {
    return read(Integer.MAX_VALUE);
  }

  /** Returns the events so far, once this is among them. */
  synchronized List<String> await(String event) {
    until(() -> events.contains(event));
    return events();
  }

  synchronized List<String> events() {
    return List.copyOf(events);
  }

  synchronized List<Integer> readSizes() {
    return List.copyOf(readSizes);
  }

  synchronized Throwable exception() {
    return exception;
  }

  synchronized void closeChannel() {
    if (channel != null && channel.isOpen()) {
      channel.close();
    }
  }

  private void until(BooleanSupplier condition) {
    try {
      while (!condition.getAsBoolean()) {
        wait();
      }
    } catch (InterruptedException e) {
      throw new AssertionError("still waiting after " + events, e);
    }
  }

  private synchronized void note(String event) {
    events.add(event);
    notifyAll();
  }

  @Override
  public synchronized void channelRegistered(ChannelHandlerContext ctx) {
    channel = (SocketChannel) ctx.channel();
    note("registered");
  }

  @Override
  public void channelActive(ChannelHandlerContext ctx) {
    note("active");
  }

  @Override
  public synchronized void channelRead(ChannelHandlerContext ctx, Object message) {
    ByteBuf buffer = (ByteBuf) message;
    readSizes.add(buffer.readableBytes());
    bytes.writeBytes(ByteBufUtil.getBytes(buffer));
    buffer.release();
    note("read");
  }

  @Override
  public void channelReadComplete(ChannelHandlerContext ctx) {
    note("readComplete");
  }

  @Override
  public void channelWritabilityChanged(ChannelHandlerContext ctx) {
    note(ctx.channel().isWritable() ? "writable" : "unwritable");
  }

  @Override
  public void userEventTriggered(ChannelHandlerContext ctx, Object event) {
    note(event.getClass().getSimpleName());
  }

  @Override
  public synchronized void exceptionCaught(ChannelHandlerContext ctx, Throwable cause) {
    exception = cause;
    note("exception");
  }

  @Override
  public void channelInactive(ChannelHandlerContext ctx) {
    note("inactive");
  }

  @Override
  public void channelUnregistered(ChannelHandlerContext ctx) {
    note("unregistered");
  }
}
