package dev.plait.cli.common;

import io.netty.channel.EventLoopGroup;
import io.netty.channel.MultiThreadIoEventLoopGroup;
import io.netty.channel.ServerChannel;
import io.netty.channel.epoll.Epoll;
import io.netty.channel.epoll.EpollIoHandler;
import io.netty.channel.epoll.EpollServerSocketChannel;
import io.netty.channel.epoll.EpollSocketChannel;
import io.netty.channel.nio.NioIoHandler;
import io.netty.channel.socket.SocketChannel;
import io.netty.channel.socket.SocketProtocolFamily;
import io.netty.channel.socket.nio.NioServerSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.util.concurrent.DefaultThreadFactory;
import java.net.Inet4Address;
import java.net.InetSocketAddress;
import java.nio.channels.spi.SelectorProvider;

/** Netty's event loops and sockets: epoll where it is present, else NIO. */
public final class NettyTransport {
  private NettyTransport() {}

  /** Returns event loops on daemon threads. */
  public static EventLoopGroup newGroup(String name, int threads) {
    return new MultiThreadIoEventLoopGroup(
        threads,
        new DefaultThreadFactory(name, true),
        Epoll.isAvailable() ? EpollIoHandler.newFactory() : NioIoHandler.newFactory());
  }

  /** Returns a TCP socket that is not yet connected. */
  public static SocketChannel newSocket() {
    return Epoll.isAvailable() ? new EpollSocketChannel() : new NioSocketChannel();
  }

  /** Returns a listener of the family of {@code address}, so that 0.0.0.0 does not become [::]. */
  public static ServerChannel newListener(InetSocketAddress address) {
    return Epoll.isAvailable()
        ? new EpollServerSocketChannel(familyOf(address))
        : newNioListener(address);
  }

  /** As {@link #newListener}, for event loops that are NIO even where epoll is present. */
  public static ServerChannel newNioListener(InetSocketAddress address) {
    return new NioServerSocketChannel(SelectorProvider.provider(), familyOf(address));
  }

  private static SocketProtocolFamily familyOf(InetSocketAddress address) {
    return address.getAddress() instanceof Inet4Address
        ? SocketProtocolFamily.INET
        : SocketProtocolFamily.INET6;
  }
}
