package dev.plait.tests.driver;

import dev.plait.config.Config;
import dev.plait.error.PlaitException;
import io.netty.channel.Channel;
import io.netty.channel.EventLoopGroup;
import io.netty.channel.epoll.EpollDomainSocketChannel;
import io.netty.channel.epoll.EpollEventLoopGroup;
import io.netty.channel.epoll.EpollSocketChannel;
import io.netty.channel.nio.NioEventLoopGroup;
import io.netty.channel.socket.nio.NioDomainSocketChannel;
import io.netty.channel.socket.nio.NioSocketChannel;
import io.netty.util.concurrent.DefaultThreadFactory;
import io.netty.util.concurrent.Future;
import java.io.FileDescriptor;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.lang.reflect.Field;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.nio.channels.SocketChannel;
import java.util.concurrent.ThreadFactory;

/** {@link dev.plait.netty.SessionHandler} on one of Netty's transports. */
final class NettyDriver implements Driver {
  private final boolean epoll;
  private final EventLoopGroup group;

  @SuppressWarnings("deprecation") // These tests also run on Netty 4.1, which has no other group.
  NettyDriver(boolean epoll) {
    this.epoll = epoll;
    ThreadFactory threads = new DefaultThreadFactory(toString(), true);
    // With ?:, JDK 25's compiler names their common superclass, which Netty 4.1 lacks.
    if (epoll) {
      group = new EpollEventLoopGroup(2, threads);
    } else {
      group = new NioEventLoopGroup(2, threads);
    }
  }

  @Override
  public TestSession start(SocketChannel socket, Config config, Role role) throws IOException {
    Channel parent = wrap(socket);
    NettySession session = new NettySession(parent, config, role);
    await(group.register(parent));
    return session;
  }

  /** A descriptor does not know the name that it was dialled by, and TLS checks that name. */
  @Override
  public TestSession dial(SocketAddress address, Config config, Role role) throws IOException {
    if (!(address instanceof InetSocketAddress)) {
      return Driver.super.dial(address, config, role);
    }
    Channel parent = epoll ? new EpollSocketChannel() : new NioSocketChannel();
    NettySession session = new NettySession(parent, config, role);
    await(group.register(parent));
    await(parent.connect(address));
    return session;
  }

  private Channel wrap(SocketChannel socket) throws IOException {
    boolean tcp = socket.getLocalAddress() instanceof InetSocketAddress;
    if (!epoll) {
      return tcp ? new NioSocketChannel(socket) : new NioDomainSocketChannel(socket);
    }
    int descriptor = takeDescriptor(socket);
    return tcp ? new EpollSocketChannel(descriptor) : new EpollDomainSocketChannel(descriptor);
  }

  /** Closes the JDK's channel but not its socket. The pom opens the two packages for this. */
  private static int takeDescriptor(SocketChannel socket) throws IOException {
    try (socket) {
      socket.configureBlocking(false);
      Field owned = socket.getClass().getDeclaredField("fd");
      Field number = FileDescriptor.class.getDeclaredField("fd");
      owned.setAccessible(true);
      number.setAccessible(true);
      int descriptor = number.getInt(owned.get(socket));
      number.setInt(owned.get(socket), -1);
      return descriptor;
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("this JDK keeps its sockets' descriptors elsewhere", e);
    }
  }

  static <T> T await(Future<T> future) throws IOException {
    try {
      future.await();
    } catch (InterruptedException e) {
      throw interrupted();
    }
    if (future.cause() instanceof RuntimeException e) {
      throw e;
    }
    if (future.cause() instanceof PlaitException e) {
      throw e.copy();
    }
    if (future.cause() != null) {
      throw (IOException) future.cause();
    }
    return future.getNow();
  }

  static InterruptedIOException interrupted() {
    Thread.currentThread().interrupt();
    return new InterruptedIOException("interrupted");
  }

  @Override
  public String toString() {
    return epoll ? "netty-epoll" : "netty-nio";
  }
}
