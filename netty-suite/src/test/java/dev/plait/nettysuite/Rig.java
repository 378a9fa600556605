package dev.plait.nettysuite;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFactory;
import io.netty.channel.EventLoop;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.ServerChannel;
import io.netty.channel.nio.NioIoHandler;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

/** One test's bootstraps. They have event loops of their own, since some tests block them. */
abstract class Rig implements AutoCloseable {
  private final List<EventLoopGroup> groups = new ArrayList<>();
  private final AtomicInteger channelsMade = new AtomicInteger();
  final EventLoop serverLoop = newLoop();
  final EventLoop clientLoop = newLoop();

  abstract ServerBootstrap server();

  /** Returns a client of the latest {@link #server}. */
  abstract Bootstrap client();

  /** Returns a server that a plain socket can dial. */
  abstract ServerBootstrap serverOfSockets();

  /** Returns a client that can dial a plain socket. */
  abstract Bootstrap clientOfSockets();

  final int channelsMade() {
    return channelsMade.get();
  }

  final EventLoop newLoop() {
    EventLoopGroup group = new MultiThreadIoEventLoopGroup(1, NioIoHandler.newFactory());
    groups.add(group);
    return group.next();
  }

  final ServerBootstrap serverOf(ChannelFactory<ServerChannel> channels) {
    return new ServerBootstrap().group(serverLoop).channelFactory(counted(channels));
  }

  final Bootstrap clientOf(ChannelFactory<Channel> channels) {
    return new Bootstrap().group(clientLoop).channelFactory(counted(channels));
  }

  private <C extends Channel> ChannelFactory<C> counted(ChannelFactory<C> channels) {
    return () -> {
      channelsMade.incrementAndGet();
      return channels.newChannel();
    };
  }

  /** Many tests leave channels open, for the event loops to close. */
  @Override
  public final void close() {
    groups.forEach(group -> group.shutdownGracefully(0, 10, SECONDS));
    for (EventLoopGroup group : groups) {
      if (!group.terminationFuture().awaitUninterruptibly(30, SECONDS)) {
        throw new AssertionError("an event loop is stuck");
      }
    }
  }
}
